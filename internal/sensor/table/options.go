package table

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/zonecast/zonecast/internal/sensor/senml"
)

// Options settle what a table leaves open. Each may be empty.
type Options struct {
	// Header names the columns, with commas, of a table that does not.
	Header string
	// SkipLines passes over a title that looks like a table.
	SkipLines int
	// TimeColumn is a header, a column's number or [NoTimeColumn].
	TimeColumn string
	// DateOrder is dmy, mdy or ymd.
	DateOrder string
	// Zone is for times that state none: a name, an offset, or local.
	Zone string
	// Decimal is point or comma.
	Decimal string
	// Name goes before each column's name, and Unit is for columns that have none.
	Name, Unit string
}

func (o Options) prefix() string {
	if o.Name == "" || strings.ContainsAny(o.Name[len(o.Name)-1:], "/:._-") {
		return o.Name
	}
	return o.Name + "/"
}

// NewReader checks the options.
func NewReader(options Options, warn func(string)) (*Reader, error) {
	r := &Reader{options: options, warn: warn, warned: map[string]bool{}}
	var orderErr, zoneErr, decimalErr error
	if options.DateOrder != "" {
		r.calendar.chosen, orderErr = parseOrder(options.DateOrder)
	}
	if options.Zone != "" {
		r.clock.given, zoneErr = parseZone(options.Zone)
	}
	switch options.Decimal {
	case "":
	case "point", ".":
		r.notation.given = point
	case "comma", ",":
		r.notation.given = comma
	default:
		decimalErr = fmt.Errorf("--decimal is point or comma, not %q", options.Decimal)
	}
	return r, errors.Join(orderErr, zoneErr, decimalErr)
}

// ParseTime reads one time, in any spelling that a table may have.
func ParseTime(written string, options Options, warn func(string)) (time.Time, error) {
	r, err := NewReader(options, warn)
	if err != nil || written == "now" {
		return senml.Now(), err
	}
	s, ok := parseStamp(strings.TrimSpace(written), true)
	if !ok || !s.hasDate {
		return time.Time{}, fmt.Errorf("%q is not a date and time, such as 2024-03-01T12:00:00Z", written)
	}
	t, err := r.instant(s, written)
	r.warnOfZone()
	return t, err
}

// An unsettled error needs an option: passing over the row would not help.
type unsettled struct{ error }

func unsettledf(format string, args ...any) error { return unsettled{fmt.Errorf(format, args...)} }
