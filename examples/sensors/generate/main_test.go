package main

import (
	"os"
	"testing"
)

func TestTheShippedTableIsTheGeneratedOne(t *testing.T) {
	if shipped, err := os.ReadFile("../greenhouse.csv"); err != nil || string(shipped) != greenhouse() {
		t.Errorf("run `go run ./examples/sensors/generate >examples/sensors/greenhouse.csv` (%v)", err)
	}
}
