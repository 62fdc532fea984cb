// Package advice tells the user of a mesh what its zones are worth: how many
// liars they tolerate, which zones would do better, which nodes of a graph do
// harm alone, and which links would help. Every `init` asks, so each answer is
// quick, and the same on every machine.
package advice

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/zonecast/zonecast/zones"
)

// HighestOrder is as far as the paper goes. Higher orders only do worse.
const HighestOrder = 4

// A Choice is a mesh with one family of zones.
type Choice struct {
	// Order is 0 for thick zones, and for zones that are not generated.
	Order int
	Thick bool
	// Searched zones are those of --zones best.
	Searched bool
	Topology zones.Topology
}

func (c Choice) String() string {
	switch {
	case c.Thick:
		return "thick"
	case c.Searched:
		return "best"
	case c.Order > 0:
		return fmt.Sprint("order ", c.Order)
	}
	return "as given"
}

// Flag is how to ask for the choice on the command line.
func (c Choice) Flag() string {
	if c.Thick {
		return "--zones thick"
	}
	return fmt.Sprint("--order ", c.Order)
}

// Choices lays each family that is worth trying over the network of t, the
// cheapest first. A graph that is too dense for any order has none.
func Choices(t zones.Topology) (choices []Choice) {
	for order := 1; order <= HighestOrder; order++ {
		laid, err := withOrder(t, order)
		if err != nil {
			break // what does not fit this order fits no higher one
		}
		choices = append(choices, Choice{Order: order, Topology: laid})
	}
	if l, ok := t.(*zones.Lattice); ok {
		if thick, err := Relaid(l, l.Size(), zones.Thick(l.Size())); err == nil {
			choices = append(choices, Choice{Thick: true, Topology: thick})
		}
	}
	return choices
}

func withOrder(t zones.Topology, order int) (zones.Topology, error) {
	switch t := t.(type) {
	case *zones.Graph:
		return t.WithOrder(order)
	case *zones.Lattice:
		family, err := zones.Squares(t.Size(), order)
		if err != nil {
			return nil, err
		}
		return Relaid(t, t.Size(), family)
	}
	return nil, fmt.Errorf("a %T has no orders", t)
}

// Relaid is a torus or grid, as l is, with another size and other zones.
func Relaid(l *zones.Lattice, size zones.Size, family zones.Family) (*zones.Lattice, error) {
	if l.IsTorus() {
		return zones.NewTorus(size, family)
	}
	return zones.NewGrid(size, family)
}

// IndexOf finds the choice that has the zones of t, or returns -1.
func IndexOf(choices []Choice, t zones.Topology) int {
	return slices.IndexFunc(choices, func(c Choice) bool {
		if l, ok := t.(*zones.Lattice); ok {
			return slices.Equal(l.Family(), c.Topology.(*zones.Lattice).Family())
		}
		return reflect.DeepEqual(t.(*zones.Graph).Zones(), c.Topology.(*zones.Graph).Zones())
	})
}
