package text

import (
	"bufio"
	"bytes"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

const utf8Mark = "\xef\xbb\xbf"

// A wideEncoding spends several bytes on each character.
type wideEncoding struct {
	mark, lineFeed string
	encoding       encoding.Encoding
}

// wideEncodings is ordered so that UTF-32 is tried before the UTF-16 mark that begins it.
var wideEncodings = []wideEncoding{
	{"\xff\xfe\x00\x00", "\n\x00\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"\x00\x00\xfe\xff", "\x00\x00\x00\n", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"\xff\xfe", "\n\x00", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
	{"\xfe\xff", "\x00\n", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
}

// decoded drops a byte-order mark, and decodes what follows if it bears the
// mark out. Noise on a line can spell a mark too.
func decoded(in *bufio.Reader) *bufio.Reader {
	if startsWith(in, utf8Mark) {
		_, _ = in.Discard(len(utf8Mark)) // already buffered
		return in
	}
	for _, wide := range wideEncodings {
		if startsWith(in, wide.mark) {
			if _, _ = in.Discard(len(wide.mark)); wide.borneOut(in) {
				return wide.decode(in)
			}
			return in
		}
	}
	for _, wide := range wideEncodings {
		if wide.unmarked(arrivedAt(in)) {
			return wide.decode(in)
		}
	}
	return in
}

func (w wideEncoding) decode(in *bufio.Reader) *bufio.Reader {
	return bufio.NewReaderSize(transform.NewReader(in, w.encoding.NewDecoder()), readBuffer)
}

// borneOut goes by how the first line ends, and waits for no more than that.
func (w wideEncoding) borneOut(in *bufio.Reader) bool {
	for {
		head := arrivedAt(in)
		if wide := w.endsLine(head); wide || endsASCIILine(head) {
			return wide
		}
		if head, err := in.Peek(len(head) + 1); err != nil {
			return bytes.IndexByte(head, 0) >= 0 || !utf8.Valid(head)
		}
	}
}

func (w wideEncoding) endsLine(head []byte) bool {
	carriageReturn := strings.Replace(w.lineFeed, "\n", "\r", 1)
	for size := len(w.lineFeed); len(head) >= size; head = head[size:] {
		if unit := string(head[:size]); unit == w.lineFeed || unit == carriageReturn {
			return true
		}
	}
	return false
}

func endsASCIILine(head []byte) bool {
	for i := 1; i < len(head); i++ {
		if (head[i] == '\n' || head[i] == '\r') && ' ' <= head[i-1] && head[i-1] <= '~' {
			return true
		}
	}
	return false
}

// unmarked reports whether the head is lines of mostly Latin text in this encoding.
func (w wideEncoding) unmarked(head []byte) bool {
	size, low := len(w.lineFeed), strings.IndexByte(w.lineFeed, '\n')
	latin := 0
	for rest := head; len(rest) >= size; rest = rest[size:] {
		if rest[low] >= '\t' && bytes.Count(rest[:size], []byte{0}) == size-1 {
			latin++
		}
	}
	return latin >= 3 && 4*latin >= 3*len(head)/size && w.endsLine(head)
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

// FromWindows1252 decodes the text that older Western programs save.
func FromWindows1252(line []byte) string {
	var decoded strings.Builder
	for _, b := range line {
		decoded.WriteRune(charmap.Windows1252.DecodeByte(b))
	}
	return decoded.String()
}
