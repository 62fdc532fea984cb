package analysis_test

import (
	"context"
	"fmt"
	"log"

	"github.com/zonecast/zonecast/zones"
	"github.com/zonecast/zonecast/zones/analysis"
)

func tenByTen() *zones.Lattice {
	size := zones.Size{Rows: 10, Columns: 10}
	family, err := zones.Squares(size, 3)
	if err != nil {
		log.Fatal(err)
	}
	torus, err := zones.NewTorus(size, family)
	if err != nil {
		log.Fatal(err)
	}
	return torus
}

// Two dead nodes starve the one between them, until the borders heal.
func Example() {
	torus := tenByTen()
	source, _ := torus.Parse("1,1")
	left, _ := torus.Parse("5,5")
	right, _ := torus.Parse("5,7")

	analyzer, faults := analysis.New(torus), analysis.Faults{Dead: []zones.Node{left, right}}
	for _, n := range analyzer.Predict(source, faults).Starved {
		fmt.Println(torus.Name(n), "is starved")
	}
	faults.Heals = analysis.Everywhere
	fmt.Println("with healing,", len(analyzer.Predict(source, faults).Unserved), "are unserved")
	// Output:
	// 5,6 is starved
	// with healing, 0 are unserved
}

// What a tenth of the nodes cost when they die at random.
func ExampleExperiment() {
	for _, heal := range []bool{false, true} {
		experiment := analysis.Experiment{Topology: tenByTen(), Dead: 10, Heal: heal, Trials: 300, Seed: 1}
		estimate, err := experiment.Estimate(context.Background(), 0)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("healing %v: P = %.1f\n", heal, estimate.Reliable.P)
	}
	// Output:
	// healing false: P = 0.5
	// healing true: P = 1.0
}
