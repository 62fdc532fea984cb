package client

import "bytes"

// parsePlain reads the commonest line of a subscription, a value of plain ASCII
// as AppendJSON writes it, several times faster than encoding/json, to which it
// leaves all else. likely is the source that it probably has.
func parsePlain(text []byte, likely string) (e Event, plain bool) {
	s := plainScanner{text, true}
	s.expect(`{"epoch":`)
	e.Epoch = s.number()
	s.expect(`,"source":"`)
	source := s.quoted()
	s.expect(`","seq":`)
	e.Seq = s.number()
	s.expect(`,"value":"`)
	value := s.quoted()
	if s.expect("\"}\n"); !s.plain {
		return Event{}, false
	}
	if e.Source, e.Value = likely, bytes.Clone(value); string(source) != likely {
		e.Source = string(source)
	}
	return e, true
}

type plainScanner struct {
	rest  []byte
	plain bool
}

func (s *plainScanner) expect(literal string) {
	if s.plain = s.plain && len(s.rest) >= len(literal) && string(s.rest[:len(literal)]) == literal; s.plain {
		s.rest = s.rest[len(literal):]
	}
}

func (s *plainScanner) number() (n uint64) {
	for ; len(s.rest) > 0 && s.rest[0]-'0' < 10; s.rest = s.rest[1:] {
		n = 10*n + uint64(s.rest[0]-'0')
	}
	return n
}

// quoted takes the rest of a string that has no escapes.
func (s *plainScanner) quoted() (text []byte) {
	end := max(bytes.IndexByte(s.rest, '"'), 0)
	text, s.rest = s.rest[:end], s.rest[end:]
	s.plain = s.plain && bytes.IndexByte(text, '\\') < 0
	return text
}
