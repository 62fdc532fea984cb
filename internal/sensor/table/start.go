package table

import (
	"cmp"
	"errors"
	"io"
	"strings"
)

const (
	// maxAhead bounds the bytes that are read before the first row is given out.
	maxAhead = 4 << 20
	// longTitle is the lines after which a live feed probably has no header.
	longTitle = 5
)

// ErrNoRows means that the input ended before a table's first row.
var ErrNoRows = errors.New("there are no rows with numbers")

// start finds the layout, and leaves the input at the first row.
func (r *Reader) start(in *records) error {
	searches := make([]search, len(separators))
	for i := range searches {
		searches[i] = search{options: r.options, separator: separators[i]}
	}
	for range r.options.SkipLines {
		if _, ok := in.readLine(); !ok {
			break
		}
	}
	for len(in.ahead) < maxTitle && in.size < maxAhead && in.readAhead() {
		rec := in.ahead[len(in.ahead)-1]
		if in.live && len(in.ahead) == 1 && r.continues(rec) {
			return nil
		}
		if l := find(searches, rec, r.options.TimeColumn == NoTimeColumn || in.waiting()); l != nil {
			return r.adopt(l, in)
		}
		if len(in.ahead) >= longTitle && in.waiting() {
			r.warnOnce(" header", "nothing is published yet, as no header with a row under it has come: --header names the columns of a feed that has none")
		}
	}
	if in.err != nil && !errors.Is(in.err, io.EOF) {
		return in.err
	}
	return whyNoTable(searches, in.ahead)
}

// continues reports whether a file that replaces another goes on with its table.
func (r *Reader) continues(first record) bool {
	if r.layout == nil || !r.layout.timed {
		return false
	}
	_, ok := r.layout.time.stampOf(split(nil, first.text, r.layout.separator))
	return ok
}

// find tries each separator on one more record. A table without times is taken
// only if that is allowed, since a title can look like one.
func find(searches []search, rec record, untimed bool) (found *layout) {
	for i := range searches {
		if l := searches[i].add(rec); l != nil && found == nil && len(l.header) > 1 {
			found = l
		}
	}
	widest := 0
	for i := 0; untimed && (found == nil || !found.timed) && i < len(searches); i++ {
		s := &searches[i]
		if l, width := s.untimed(), len(s.rows[len(s.rows)-1]); l != nil && width > widest {
			found, widest = l, width
		}
	}
	return found
}

func (r *Reader) adopt(l *layout, in *records) error {
	if err := l.finish(r.options); err != nil {
		return err
	}
	r.layout, r.above = l, map[string]bool{}
	for _, rec := range in.ahead[:l.first] {
		r.above[rec.text] = true
	}
	in.ahead = in.ahead[l.first:]
	if l.timed {
		r.calendar.chosen = cmp.Or(r.calendar.chosen, orderIn(l.timeHeader()))
		r.clock.declare(l.timeHeader())
	}
	return nil
}

var numberCellPattern = pattern(`(^|[,;|\t]) ?"?[-+]?\d`)

func whyNoTable(searches []search, records []record) error {
	var first string
	numbers := false
	for _, rec := range records {
		first = cmp.Or(first, strings.TrimSpace(rec.text))
		numbers = numbers || numberCellPattern().MatchString(rec.text)
	}
	switch {
	case strings.HasPrefix(first, "{"), strings.HasPrefix(first, "[{"), first == "[":
		return errors.New("this is JSON, not a table: --lines publishes each line as it is")
	case strings.HasPrefix(first, "<"):
		return errors.New("this is XML or a web page, not a table: export it as CSV")
	case !numbers:
		return ErrNoRows
	}
	for i := range searches {
		if err := searches[i].whyNone(records); err != nil {
			return err
		}
	}
	return errors.New("found no header with rows of a time and values under it: --header names the columns of a table that has none, and --lines publishes each line as it is")
}
