package sim_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/zonecast/zonecast/protocol/sim"
	"github.com/zonecast/zonecast/zones"
)

// TestStories plays testdata/stories, whose README.md gives their form.
func TestStories(t *testing.T) {
	t.Parallel()
	paths := must(filepath.Glob("testdata/stories/*.txt"))
	if len(paths) == 0 {
		t.Fatal("there are no stories")
	}
	for _, path := range paths {
		t.Run(strings.TrimSuffix(filepath.Base(path), ".txt"), func(t *testing.T) {
			st := story{t: t}
			for paragraph := range strings.SplitSeq(string(must(os.ReadFile(path))), "\n\n") {
				st.read(strings.Split(strings.TrimSpace(paragraph), "\n"))
			}
			if !st.played {
				t.Error("the story has no outcome")
			}
		})
	}
}

type story struct {
	sim.Scenario
	t       *testing.T
	lattice *zones.Lattice
	played  bool
}

func (st *story) read(lines []string) {
	switch words := strings.Fields(lines[0]); words[0] {
	case "#":
	case "torus", "grid":
		st.draw(words[0], lines[1:])
	case "outcome":
		st.check(strings.Join(lines[1:], "\n"))
	default:
		for _, line := range lines {
			st.obey(strings.Fields(line))
		}
	}
}

func (st *story) draw(shape string, rows []string) {
	size := zones.Size{Rows: len(rows), Columns: len(strings.Fields(rows[0]))}
	build := map[string]func(zones.Size, zones.Family) (*zones.Lattice, error){"torus": zones.NewTorus, "grid": zones.NewGrid}[shape]
	st.lattice = must(build(size, must(zones.Squares(size, 3))))
	st.Scenario = scenario(st.lattice)
	st.Sources, st.Start, st.Values, st.Interval = nil, 2*time.Second, 10, time.Second
	marks := strings.Fields(strings.Join(rows, " "))
	source := st.lattice.Name(zones.Node(slices.Index(marks, "S")))
	for i, mark := range marks {
		switch n := zones.Node(i); mark {
		case "S":
			st.Sources = append(st.Sources, n)
		case "x":
			st.Dead = append(st.Dead, n)
		case "r":
			st.Released = append(st.Released, n)
		case "B":
			give(&st.Scenario, st.lattice.Name(n), "forge/victim="+source)
		case "Q":
			give(&st.Scenario, st.lattice.Name(n), "silent")
		}
	}
}

func (st *story) obey(words []string) {
	switch words[0] {
	case "heal":
		st.Healing.After = 0
		if words[1] != "off" {
			st.Healing.After = must(time.ParseDuration(words[1]))
		}
	case "history":
		st.Limits.History = must(strconv.Atoi(words[1]))
	case "publish":
		st.Values = must(strconv.Atoi(words[1]))
	case "byzantine":
		give(&st.Scenario, words[1], words[2])
	case "at":
		for _, name := range words[3:] {
			ends := strings.Split(name, "-")
			fault := sim.Fault{At: must(time.ParseDuration(words[1])), Do: sim.Action(words[2]), Node: must(st.lattice.Parse(ends[0]))}
			for _, far := range ends[1:] {
				fault.Neighbours = append(fault.Neighbours, must(st.lattice.Parse(far)))
			}
			st.Faults = append(st.Faults, fault)
		}
	default:
		st.t.Fatalf("no line starts with %q", words[0])
	}
}

func (st *story) check(want string) {
	marks := slices.Repeat([]string{"."}, st.lattice.Nodes())
	set := func(mark string, nodes ...zones.Node) {
		for _, n := range nodes {
			marks[n] = mark
		}
	}
	st.OnDelivery = func(d sim.Delivery) {
		if d.At-d.Due > time.Second && marks[d.Node] == "." {
			set("l", d.Node)
		}
	}
	st.OnGap = func(node, _ zones.Node, _, _ uint64) { set("g", node) }
	r := play(st.t, st.Scenario)
	set("s", r.Sources[st.Sources[0]].Behind...)
	set("x", r.Absent...)
	set("F", r.Sources[st.Sources[0]].Fooled...)
	set("S", st.Sources...)
	for n := range st.Byzantine {
		set("B", n)
	}
	var got strings.Builder
	for row := range slices.Chunk(marks, st.lattice.Size().Columns) {
		fmt.Fprintln(&got, strings.Join(row, " "))
	}
	if st.played = true; strings.TrimSpace(got.String()) != want {
		st.t.Errorf("the outcome is\n%s\nand should be\n%s", &got, want)
	}
}
