package main

import (
	"slices"
	"testing"

	"github.com/zonecast/zonecast/internal/mesh/plan"
)

// An experiment takes whatever init does.
func TestADescriptionHasEachOfInitsFlags(t *testing.T) {
	var names []string
	for _, flag := range initFlags() {
		names = append(names, flag.Names()[0])
	}
	if !slices.Equal(names, plan.Settings()) {
		t.Errorf("init has %v, and a description %v", names, plan.Settings())
	}
}
