package topofile

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/zonecast/zonecast/internal/input/text"
)

// A source is a file's text, in UTF-8 and with plain line ends.
type source struct {
	text string
	// extension is a hint, for formats that no content tells apart.
	extension string
	// legacyLine is the first line that was not UTF-8, or 0.
	legacyLine int
}

func openSource(path string) (*source, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	s, err := decode(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	s.extension = filepath.Ext(strings.TrimSuffix(strings.TrimSuffix(strings.ToLower(path), ".gz"), ".bz2"))
	return s, nil
}

var errTooLarge = fmt.Errorf("it is larger than the limit of %d MiB, which counts after unzipping", maxFileBytes>>20)

func decode(file io.Reader) (*source, error) {
	plain, err := unzip(bufio.NewReader(file))
	if err != nil {
		return nil, fmt.Errorf("cannot unzip it: %w", err)
	}
	raw, err := io.ReadAll(io.LimitReader(plain, maxFileBytes+1))
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		return nil, errors.New("the zipped data is cut short: fetch the file again")
	case err != nil:
		return nil, err
	case len(raw) > maxFileBytes:
		return nil, errTooLarge
	}
	if kind := binaryKind(raw); kind != "" {
		return nil, fmt.Errorf("it is %s", kind)
	}
	return decodeLines(raw)
}

func unzip(in *bufio.Reader) (io.Reader, error) {
	head, _ := in.Peek(10) // a shorter file is no archive, and an error comes again
	switch {
	case bytes.HasPrefix(head, []byte("\x1f\x8b")):
		return gzip.NewReader(in)
	case bytes.HasPrefix(head, []byte("BZh")) && bytes.HasSuffix(head, []byte("1AY&SY")):
		return bzip2.NewReader(in), nil
	}
	return in, nil
}

// binaryKind names what is often passed by mistake, with the remedy.
func binaryKind(raw []byte) string {
	for _, kind := range []struct {
		offset     int
		mark, name string
	}{
		{0, "PK\x03\x04", "a zip archive, a workbook or a Gephi project: unpack it, or export CSV or GraphML"},
		{0, "\xd0\xcf\x11\xe0", "an Excel workbook: save it as CSV"},
		{257, "ustar\x00", "a tar archive: unpack it"},
		{257, "ustar  \x00", "a tar archive: unpack it"},
		{0, "\xfd7zXZ", "packed with xz: unpack it"},
		{0, "\x28\xb5\x2f\xfd", "packed with zstd: unpack it"},
		{0, "\x1f\x8b", "zipped twice: unzip it once"},
		{0, "\x80\x04\x95", "a Python pickle: save it with networkx.write_graphml"},
		{0, "\x80\x05\x95", "a Python pickle: save it with networkx.write_graphml"},
		{0, "\x93NUMPY", "a NumPy array: save it with numpy.savetxt"},
		{0, "MATLAB 5", "a MATLAB file: save it with writematrix"},
	} {
		if bytes.HasPrefix(raw[min(kind.offset, len(raw)):], []byte(kind.mark)) {
			return kind.name
		}
	}
	return ""
}

func decodeLines(raw []byte) (*source, error) {
	var s source
	var out strings.Builder
	out.Grow(len(raw) + 1)
	for lines := text.NewLines(bytes.NewReader(raw), maxFileBytes); ; {
		line, err := lines.Next()
		switch {
		case errors.Is(err, io.EOF):
			s.text = out.String()
			return &s, nil
		case err != nil:
			return nil, err
		case lines.Number() > maxElements:
			return nil, fmt.Errorf("it has more lines than the limit of %d", maxElements)
		case bytes.IndexByte(line, 0) >= 0:
			return nil, fmt.Errorf("line %d is not text: save the file as UTF-8, or as UTF-16 with a byte-order mark", lines.Number())
		case !utf8.Valid(line):
			line, _ = charmap.Windows1252.NewDecoder().Bytes(line) // every byte stands for something
			if s.legacyLine == 0 {
				s.legacyLine = lines.Number()
			}
		}
		out.Write(line)
		out.WriteByte('\n')
	}
}

// lines returns those that are not blank, for a format with a record on each.
func (s *source) lines() ([]line, error) {
	if count := strings.Count(s.text, "\n"); count > maxLines {
		return nil, fmt.Errorf("%d lines are too many: the limit for a topology file is %d", count, maxLines)
	}
	var lines []line
	number := 0
	for whole := range strings.Lines(s.text) {
		if number++; len(whole) > maxLineBytes+1 {
			return nil, fmt.Errorf("line %d is longer than the limit of %d bytes: give each edge or zone a line", number, maxLineBytes)
		}
		if trimmed := strings.TrimSpace(strings.ReplaceAll(whole, "\u00a0", " ")); trimmed != "" {
			lines = append(lines, line{number, trimmed})
		}
	}
	return lines, nil
}

// records returns the lines without their comments.
func (s *source) records() ([]line, error) {
	lines, err := s.lines()
	return withoutComments(lines), err
}

// lineAt returns the number of the line that holds a byte.
func (s *source) lineAt(offset int) int {
	return 1 + strings.Count(s.text[:max(min(offset, len(s.text)-1), 0)], "\n")
}
