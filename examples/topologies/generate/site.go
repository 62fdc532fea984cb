package main

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// site scatters boxes over a square, with a gateway in the middle of one side.
func site(boxes int, seed uint64) string {
	const side = 120
	var out strings.Builder
	fmt.Fprintf(&out, "# A made-up site of %d m by %[1]d m, for --positions.\n%sname,x,y\ngw,0,%d\n", side, writtenBy, side/2)
	rng := rand.New(rand.NewPCG(seed, 0))
	for i := 1; i < boxes; i++ {
		fmt.Fprintf(&out, "b%d,%d,%d\n", i, rng.IntN(side), rng.IntN(side))
	}
	return out.String()
}
