package site

import (
	"slices"
	"testing"
)

func TestASiteDependsOnItsSeedAloneAndHasAboutTheLinksAskedFor(t *testing.T) {
	for _, links := range []int{8, 16} {
		g := Scatter(1, 200, links)
		if mean := 2 * len(g.Edges()) / 200; g.Nodes() != 200 || len(g.Zones()) > 0 || mean < links*3/4 || mean > links {
			t.Errorf("for %d links: %d boxes with %d each, and %d zones", links, g.Nodes(), mean, len(g.Zones()))
		}
		if !slices.Equal(g.Edges(), Scatter(1, 200, links).Edges()) || slices.Equal(g.Edges(), Scatter(2, 200, links).Edges()) {
			t.Errorf("for %d links, the seed does not decide the site", links)
		}
	}
}

func TestARangeTooShortGrowsUntilTheSiteIsInOnePiece(t *testing.T) {
	if g := Scatter(1, 50, 1); len(g.Edges()) < 49 {
		t.Errorf("50 boxes have %d links", len(g.Edges()))
	}
}
