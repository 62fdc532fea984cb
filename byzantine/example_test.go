package byzantine_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/zonecast/zonecast/byzantine"
	"github.com/zonecast/zonecast/protocol"
	"github.com/zonecast/zonecast/protocol/sim"
	"github.com/zonecast/zonecast/wire"
	"github.com/zonecast/zonecast/zones"
)

// attack has node 1,1 of a 10×10 torus publish, with a plan at 5,5 and 6,6.
func attack(plan func(zones.Names) byzantine.Plan) {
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
		Topology: torus, Byzantine: map[zones.Node]sim.Adversary{44: plan(torus), 55: plan(torus)},
		Sources: []zones.Node{0}, Values: 5, ValueSize: 16, Start: time.Second, MaxDelay: 5 * time.Millisecond,
	}
	result, err := sim.Run(context.Background(), s)
	if err != nil {
		log.Fatal(err)
	}
	for _, node := range result.Sources[0].Fooled {
		fmt.Println(torus.Name(node), "was fooled")
	}
	fmt.Println(len(result.Violations(s)), "violations")
}

// Two forgers fool the two nodes that lie between them, and no more.
func ExampleParse() {
	attack(func(names zones.Names) byzantine.Plan {
		plan, err := byzantine.Parse("forge/victim=1,1", names)
		if err != nil {
			log.Fatal(err)
		}
		return plan
	})
	// Output:
	// 5,6 was fooled
	// 6,5 was fooled
	// 0 violations
}

// This strategy gives node 1,1 a first value before it has published any.
func ExampleNew() {
	plan := byzantine.New("early", func(view zones.View, _ protocol.Limits) byzantine.Hooks {
		untold := make([]bool, len(view.Neighbours))
		return byzantine.Hooks{
			Open: func(link int) { untold[link] = true },
			Invent: func(link int, w *wire.Writer) {
				if untold[link] {
					untold[link] = false
					w.Value(0, 1, []byte("99 °C"))
				}
			},
		}
	})
	attack(func(zones.Names) byzantine.Plan { return plan })
	// Output:
	// 5,6 was fooled
	// 6,5 was fooled
	// 0 violations
}
