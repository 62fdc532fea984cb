// Command search compares zone families on the same random placements, says
// how each one loses its pairs, and can climb from one to a better one.
//
//	go run ./zones/analysis/internal/search -faults 140 '1 2 3' '1 2 6r2 8r2 12r2s2'
//
// A family is a list of shapes. A shape is the core's width, followed by any of
// x (columns, if they differ), r (rings), s (stride) and e (rim), each with a number.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"

	"github.com/zonecast/zonecast/zones"
)

func main() {
	var b bench
	flag.IntVar(&b.side, "size", 100, "rows, and columns")
	flag.BoolVar(&b.grid, "grid", false, "a grid, not a torus")
	flag.IntVar(&b.faults, "faults", 140, "Byzantine nodes")
	flag.IntVar(&b.trials, "trials", 2000, "placements for each family")
	flag.Uint64Var(&b.seed, "seed", 1, "picks the placements")
	limit := flag.Int("climb", 0, "improve each family step by step, within this many zones per node")
	flag.Parse()
	if err := run(os.Stdout, b, flag.Args(), *limit); err != nil {
		fmt.Fprintln(os.Stderr, "search:", err)
		os.Exit(2)
	}
}

func run(out io.Writer, b bench, families []string, limit int) error {
	if len(families) == 0 {
		return errors.New("no family to try: name one, such as '1 2 6r2'")
	}
	if b.trials < 1 || b.faults < 0 || b.faults > b.side*b.side-2 {
		return errors.New("-trials must be positive, and -faults must leave two correct nodes")
	}
	fmt.Fprintln(out, "Pairs lost in 10,000, by cause\n  all  fooled starved  behind escaped trapped  zones  family")
	for _, written := range families {
		family, err := parseFamily(written)
		if err != nil {
			return err
		}
		mesh, err := b.lattice(family)
		if err != nil {
			return err
		}
		climb(b, mesh, limit, func(mesh *zones.Lattice, l losses) {
			fmt.Fprintf(out, "%5.0f %7.0f %7.0f %7.0f %7.0f %7.0f %6d  %s\n", l.total(),
				l[fooled], l[starved], l[behind], l[escaped], l[trapped], zonesPerNode(mesh), formatFamily(mesh.Family()))
		})
	}
	return nil
}
