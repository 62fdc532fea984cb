// Package text reads text as people save it, and shows untrusted text safely.
package text

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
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

// Number is the number of the line that Next last returned, from 1.
func (l *Lines) Number() int { return l.number }

// Next returns the next line without its end, valid until the next call, or
// io.EOF after the last.
func (l *Lines) Next() ([]byte, error) {
	if l.number == 0 {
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
	arrived, _ := l.in.Peek(l.in.Buffered())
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

// marks is ordered so that UTF-32 is tried before the UTF-16 mark that begins it.
var marks = []struct {
	mark     string
	encoding encoding.Encoding
}{
	{"\xef\xbb\xbf", encoding.Nop},
	{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"\xff\xfe", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
	{"\xfe\xff", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
}

func decoded(in *bufio.Reader) *bufio.Reader {
	for _, m := range marks {
		if startsWith(in, m.mark) {
			_, _ = in.Discard(len(m.mark)) // already buffered
			return bufio.NewReaderSize(m.encoding.NewDecoder().Reader(in), readBuffer)
		}
	}
	return in
}

// startsWith looks a byte at a time, so that a short first line on a pipe is
// not held back.
func startsWith(in *bufio.Reader, prefix string) bool {
	for i := range len(prefix) {
		if head, err := in.Peek(i + 1); err != nil || head[i] != prefix[i] {
			return false
		}
	}
	return true
}
