package text

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"unicode/utf8"
)

// ReadFile returns the lines of a file that a person wrote, decoded as by
// [Lines], with no-break spaces made plain and the space around each line
// trimmed. Blank lines stay, so that line n is at index n-1. It stops as soon
// as the text exceeds limit bytes.
func ReadFile(path string, limit int) ([]string, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()

	var all []string
	lines := &Lines{in: bufio.NewReader(file), limit: limit} // a small buffer, as every node reads its files so
	for size := 0; ; {
		line, err := lines.Next()
		size += len(line) + 1
		switch {
		case errors.Is(err, io.EOF):
			return all, nil
		case err != nil:
			return nil, fmt.Errorf("%s: %w", path, err)
		case size > limit:
			return nil, fmt.Errorf("%s is larger than the limit of %d bytes", path, limit)
		case !utf8.Valid(line) || bytes.IndexByte(line, 0) >= 0:
			return nil, fmt.Errorf("%s line %d is not UTF-8: save it as UTF-8, or as UTF-16 with a byte-order mark", path, lines.Number())
		}
		line = bytes.ReplaceAll(line, []byte("\u00a0"), []byte(" "))
		all = append(all, string(bytes.TrimSpace(line)))
	}
}
