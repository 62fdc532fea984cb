package main

import (
	"context"
)

func Example_twoStuckSensorsFoolOnlyTheNodesBetweenThem() {
	simulate(context.Background())
	// Output:
	// 5,6 was fooled
	// 6,5 was fooled
	// Violations: 0
}
