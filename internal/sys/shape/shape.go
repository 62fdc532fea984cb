// Package shape makes a connection behave as a longer or slower link would,
// with no help from the kernel and so without root.
package shape

import (
	"fmt"
	"strconv"
	"strings"
	"time"
)

// The bounds of a Link. Beyond them a handshake takes longer than a node waits.
const (
	maxDelay = 2 * time.Second
	minRate  = 1200
	maxRate  = 1e12
)

// A Link is one direction of a link. The zero Link changes nothing.
type Link struct {
	// Each write arrives after Delay, give or take up to Jitter, but never
	// before an earlier one.
	Delay, Jitter time.Duration
	// Rate is in bits a second. Zero is no limit.
	Rate int64
}

// Check refuses a link that cannot be made, or that no node could use.
func (l Link) Check() error {
	switch {
	case l.Delay < 0 || l.Delay > maxDelay:
		return fmt.Errorf("the link delay is %v: it must be from 0 to %v", l.Delay, maxDelay)
	case l.Jitter < 0 || l.Jitter > l.Delay:
		return fmt.Errorf("the link jitter is %v: it must be from 0 to the link delay, %v", l.Jitter, l.Delay)
	case l.Rate != 0 && l.Rate < minRate:
		return fmt.Errorf("the link rate is %dbit: it must be at least %dbit", l.Rate, minRate)
	}
	return nil
}

// Arguments returns the flags that give `zonecast node` this shape.
func (l Link) Arguments() (arguments []string) {
	if l.Delay > 0 {
		arguments = append(arguments, "--link-delay", l.Delay.String())
	}
	if l.Jitter > 0 {
		arguments = append(arguments, "--link-jitter", l.Jitter.String())
	}
	if l.Rate > 0 {
		arguments = append(arguments, "--link-rate", fmt.Sprintf("%dbit", l.Rate))
	}
	return arguments
}

var rateUnits = map[string]float64{"": 1, "bit": 1, "kbit": 1e3, "mbit": 1e6, "gbit": 1e9}

// ParseRate reads bits a second, such as "9600bit", "250kbit" or "1.5mbit". It
// does not take "kbps", which means bits to most people and bytes to tc.
func ParseRate(s string) (int64, error) {
	text := strings.TrimSuffix(strings.ToLower(strings.TrimSpace(s)), "/s")
	unit := strings.TrimLeft(text, "0123456789.")
	number, err := strconv.ParseFloat(strings.TrimSuffix(text, unit), 64)
	rate := number*rateUnits[strings.TrimSpace(unit)] + 0.5
	if err != nil || rate < 1 || rate > maxRate {
		return 0, fmt.Errorf("%.40q is not a rate: write bits a second, as in 9600bit, 250kbit or 10mbit", s)
	}
	return int64(rate), nil
}
