package fit

import (
	"fmt"
	"math"
	"strings"

	"github.com/zonecast/zonecast/zones"
)

// A Choice is some zones, and how they came about.
type Choice struct {
	Topology zones.Topology `json:"-"`
	// Family is what the zones started as, such as "order 3 with pruned pairs".
	Family       string `json:"family"`
	Dropped      int    `json:"zones_dropped"`
	Deepened     int    `json:"borders_deepened"`
	LinksLeftOut int    `json:"links_left_out"`
	// Flag asks for the same zones, if one does.
	Flag string `json:"flag,omitempty"`
	// Lay puts the family on another graph.
	Lay func(*zones.Graph) (*zones.Graph, error) `json:"-"`
}

// A Result is the choice, beside the default.
type Result struct {
	Choice
	// Default has no topology if the network is too dense for it.
	Default Choice  `json:"-"`
	Scores  []Score `json:"scores,omitempty"`
	// Tolerates stands in for the scores on a lattice: that of the choice, and of the default.
	Tolerates *[2]int `json:"tolerates,omitempty"`
}

// A Score is P with so many liars, measured on the same placements for both.
type Score struct {
	Liars      int      `json:"liars"`
	P          float64  `json:"p"`
	Default    *float64 `json:"default_p,omitempty"`
	Placements int      `json:"placements"`
	// Exact is set if those are all the placements that there are.
	Exact bool `json:"exact"`
}

// String is a few lines with no final newline.
func (r Result) String() string {
	chosen := r.Family
	if r.Flag != "" {
		chosen = "those of " + r.Flag
	}
	for _, change := range []struct {
		what  string
		count int
	}{{"zones dropped", r.Dropped}, {"borders deepened", r.Deepened}, {"links left out", r.LinksLeftOut}} {
		if change.count > 0 {
			chosen += fmt.Sprintf("; %s: %d", change.what, change.count)
		}
	}
	lines := []string{"The best zones here are " + chosen + "."}
	if r.Tolerates != nil {
		lines = append(lines, fmt.Sprintf("  liars tolerated: about %d, against %d by default", r.Tolerates[0], r.Tolerates[1]))
	}
	for _, s := range r.Scores {
		against, sample := "", fmt.Sprintf("%d fresh placements", s.Placements)
		if s.Default != nil {
			against = fmt.Sprintf(", against %.4f by default", roundedDown(*s.Default))
		}
		if s.Exact {
			sample = "every placement"
		}
		lines = append(lines, fmt.Sprintf("  P with %s: %.4f%s (%s)", liars(s.Liars), roundedDown(s.P), against, sample))
	}
	return strings.Join(lines, "\n")
}

// roundedDown keeps a loss from reading as none.
func roundedDown(p float64) float64 { return math.Floor(p*1e4) / 1e4 }

func liars(count int) string {
	if count == 1 {
		return "1 liar"
	}
	return fmt.Sprintf("%d liars", count)
}
