package table

import (
	"strings"
	"unicode/utf8"

	"github.com/zonecast/zonecast/internal/input/text"
)

const (
	// MaxLine bounds a line of a table, and maxSpan the lines in one quoted cell.
	MaxLine = 256 << 10
	maxSpan = 32

	// separators are tried in this order, as the later are common within cells.
	separators = "\t;|, "
)

// A record is a row that has yet to be split. encoding/csv would need the
// separator first, and lets one stray quote swallow the rest of a feed.
type record struct {
	line int
	text string
	open bool // it ends inside quotes
}

// records reads records, some of them ahead.
type records struct {
	lines   *text.Lines
	live    bool
	ahead   []record
	size    int   // of all that has been read ahead
	err     error // which ended the input
	notUTF8 bool
}

// waiting reports whether the next record may be long in coming.
func (r *records) waiting() bool { return r.live && !r.lines.Buffered() }

func (r *records) next() (rec record, ok bool) {
	if len(r.ahead) > 0 {
		rec, r.ahead = r.ahead[0], r.ahead[1:]
		return rec, true
	}
	return r.read()
}

func (r *records) readAhead() bool {
	rec, ok := r.read()
	if ok {
		r.ahead, r.size = append(r.ahead, rec), r.size+len(rec.text)+1
	}
	return ok
}

func (r *records) read() (rec record, ok bool) {
	if rec.text, ok = r.readLine(); !ok {
		return rec, false
	}
	rec.line, rec.open = r.lines.Number(), endsInQuotes(rec.text)
	for span := 1; rec.open && span < maxSpan && len(rec.text) < MaxLine && !r.waiting(); span++ {
		if more, ok := r.readLine(); ok {
			rec.text += "\n" + more
			rec.open = endsInQuotes(rec.text)
		}
	}
	return rec, true
}

func (r *records) readLine() (string, bool) {
	var line []byte
	if r.err == nil {
		line, r.err = r.lines.Next()
	}
	if utf8.Valid(line) {
		// Files that are joined bring their marks along, and some end in Ctrl-Z or padding.
		return strings.Trim(string(line), "\ufeff\x1a\x00"), r.err == nil
	}
	r.notUTF8 = true
	return text.FromWindows1252(line), true
}

func endsInQuotes(line string) bool {
	for {
		before, after, found := strings.Cut(line, `"`)
		if !found {
			return false
		}
		before = strings.TrimRight(before, " ")
		if line = after; before == "" || strings.Contains(separators, before[len(before)-1:]) {
			if _, line, found = cutQuoted(after); !found {
				return true
			}
		}
	}
}

// cutQuoted takes what follows an opening quote.
func cutQuoted(s string) (cell, rest string, closed bool) {
	for {
		part, after, found := strings.Cut(s, `"`)
		if cell += part; !found || !strings.HasPrefix(after, `"`) {
			return cell, after, found
		}
		cell, s = cell+`"`, after[1:]
	}
}

// split appends a record's cells, trimmed, without any empty ones at the end.
// A run of spaces is one separator.
func split(cells []string, line string, separator byte) []string {
	for more := true; more && len(cells) <= maxCells; {
		var quoted, bare string
		if line = strings.TrimLeft(line, " "); strings.HasPrefix(line, `"`) {
			quoted, line, _ = cutQuoted(line[1:])
		}
		bare, line, more = strings.Cut(line, string(separator))
		cells = append(cells, strings.TrimSpace(strings.TrimRight(quoted+bare, "\x00")))
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}
