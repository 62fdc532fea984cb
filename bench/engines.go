package main

import (
	"context"
	"math"
	"os"
	"path/filepath"
	"time"
)

// engines times the first example as it stands, and sets it against the same
// file on the simulator.
func engines(ctx context.Context, t *tools, r *report) error {
	const (
		processes, simulator = "processes", "simulator"
		took                 = "seconds for the six runs"
	)
	text, err := os.ReadFile("../examples/experiments/first.toml")
	if err != nil {
		return err
	}
	asWritten, nodes := *t, map[string][]row{}
	asWritten.rounds = 3
	for _, engine := range []string{processes, simulator} {
		began := time.Now()
		runs, dir, err := asWritten.experiment(ctx, "first-"+engine, set(string(text), "engine", `"`+engine+`"`))
		if err != nil {
			return err
		}
		r.put(took, engine, time.Since(began).Seconds())
		for _, run := range runs {
			if r.doubt(engine, run); run["protocol"] == "zones" {
				r.put(medianDelay, engine, run.number("p50_ms"))
			}
		}
		if nodes[engine], err = readTable(filepath.Join(dir, "nodes.csv")); err != nil {
			return err
		}
	}
	differ := 0.0
	for i, node := range nodes[processes] {
		if node["observed"] != nodes[simulator][i]["observed"] {
			differ++
		}
	}
	r.judge(took, processes, atMost(100))
	r.verdict("nodes whose fate differs", differ, atMost(0))
	r.verdict("% between the median delays", 100*math.Abs(r.median(medianDelay, processes)/r.median(medianDelay, simulator)-1), atMost(20))
	return nil
}
