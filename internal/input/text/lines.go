// Package text reads text as people save it, and shows untrusted text safely.
package text

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
)

const readBuffer = 64 << 10

// Lines splits a stream into lines that end in LF, CRLF or CR. It drops a
// byte-order mark, turns the UTF-16 or UTF-32 that one announces into UTF-8,
// and changes nothing else. It never waits for input beyond a line's end.
type Lines struct {
	in      *bufio.Reader
	limit   int
	line    []byte
	number  int
	afterCR bool
	asIs    bool // no byte-order mark is looked for
}

// A LongLineError reports a line that is over the limit.
type LongLineError struct{ Line, Limit int }

func (e *LongLineError) Error() string {
	return fmt.Sprintf("line %d is longer than the limit of %d bytes", e.Line, e.Limit)
}

// NewLines reads lines of at most limit bytes from r.
func NewLines(r io.Reader, limit int) *Lines {
	return &Lines{in: bufio.NewReaderSize(r, readBuffer), limit: limit}
}

// NewRawLines is [NewLines] for bytes that have no encoding to discover.
func NewRawLines(r io.Reader, limit int) *Lines {
	lines := NewLines(r, limit)
	lines.asIs = true
	return lines
}

// Buffered reports whether the next line has arrived whole.
func (l *Lines) Buffered() bool {
	arrived := arrivedAt(l.in)
	if l.afterCR {
		arrived = bytes.TrimPrefix(arrived, []byte("\n"))
	}
	return bytes.ContainsAny(arrived, "\r\n")
}

// Number is the number of the line that Next last returned, from 1.
func (l *Lines) Number() int { return l.number }

// Next returns the next line without its end, valid until the next call, or
// io.EOF after the last.
func (l *Lines) Next() ([]byte, error) {
	if l.number == 0 && !l.asIs {
		l.in = decoded(l.in)
	}
	l.number++
	l.line = l.line[:0]
	for {
		ended, err := l.extend()
		switch {
		case len(l.line) > l.limit:
			return nil, &LongLineError{l.number, l.limit}
		case ended, errors.Is(err, io.EOF) && len(l.line) > 0:
			return l.line, nil
		case err != nil:
			return nil, err
		}
	}
}

// extend adds what has arrived of the current line.
func (l *Lines) extend() (ended bool, err error) {
	if _, err := l.in.Peek(1); err != nil {
		return false, err
	}
	arrived := arrivedAt(l.in)
	used := len(arrived)
	switch end := bytes.IndexAny(arrived, "\r\n"); {
	case l.afterCR && arrived[0] == '\n':
		used = 1
	case end >= 0:
		l.line, used, ended = append(l.line, arrived[:end]...), end+1, true
	default:
		l.line = append(l.line, arrived...)
	}
	l.afterCR = arrived[used-1] == '\r'
	_, err = l.in.Discard(used)
	return ended, err
}

// arrivedAt returns what can be read without waiting.
func arrivedAt(in *bufio.Reader) []byte {
	arrived, _ := in.Peek(in.Buffered())
	return arrived
}
