package sim_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/zonecast/zonecast/protocol/sim"
	"github.com/zonecast/zonecast/zones"
)

// Two nodes die on either side of a third. It gets nothing more, unless borders
// heal round the dead.
func Example() {
	size := zones.Size{Rows: 10, Columns: 10}
	squares, err := zones.Squares(size, 3)
	if err != nil {
		log.Fatal(err)
	}
	torus, err := zones.NewTorus(size, squares)
	if err != nil {
		log.Fatal(err)
	}
	s := sim.Scenario{
		Topology: torus, Sources: []zones.Node{0}, Values: 10, ValueSize: 32, Interval: time.Second,
		MinDelay: 10 * time.Millisecond, MaxDelay: 10 * time.Millisecond,
		Faults: []sim.Fault{{At: 3 * time.Second, Do: sim.Kill, Node: 44}, {At: 3 * time.Second, Do: sim.Kill, Node: 46}},
	}
	for _, s.Healing.After = range []time.Duration{0, 5 * time.Second} {
		result, err := sim.Run(context.Background(), s)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("behind: %v, longest delay: %v, violations: %d\n",
			result.Sources[0].Behind, result.MaxDelay.Round(time.Second), len(result.Violations(s)))
	}
	// Output:
	// behind: [45], longest delay: 0s, violations: 0
	// behind: [], longest delay: 5s, violations: 0
}
