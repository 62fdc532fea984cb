package zones

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// minSide leaves room for the smallest zone: one node and the ring around it.
const minSide = 3

// A Size is the extent of a torus or grid.
type Size struct{ Rows, Columns int }

// ParseSize reads "8" or "8x12".
func ParseSize(s string) (Size, error) {
	rows, columns, oblong := strings.Cut(strings.NewReplacer("X", "x", "×", "x").Replace(s), "x")
	if !oblong {
		columns = rows
	}
	r, c, ok := parsePair(rows, columns)
	if !ok {
		return Size{}, fmt.Errorf("size %q is not a size: write 8, or 8x12 for rows by columns", s)
	}
	size := Size{r, c}
	return size, size.check()
}

func (s Size) String() string { return fmt.Sprintf("%dx%d", s.Rows, s.Columns) }

// MaxOrder is the width of the largest square whose border fits.
func (s Size) MaxOrder() int { return min(s.Rows, s.Columns) - 2 }

// DefaultOrder is the largest order that fits, up to the paper's best, 3.
func (s Size) DefaultOrder() int { return min(s.MaxOrder(), 3) }

func (s Size) check() error {
	switch {
	case s.Rows < minSide || s.Columns < minSide:
		return fmt.Errorf("size %v is too small: a zone needs at least %d rows and %[2]d columns", s, minSide)
	case s.Rows > MaxNodes/s.Columns:
		return fmt.Errorf("size %v is too large: the limit is %d nodes", s, MaxNodes)
	}
	return nil
}

// parsePair reads two decimal numbers. One that is too large saturates, so
// that it is refused for its size and not for its spelling.
func parsePair(first, second string) (a, b int, ok bool) {
	parse := func(s string) (int, bool) {
		n, err := strconv.ParseUint(strings.TrimSpace(s), 10, 31)
		return int(min(n, math.MaxInt32)), err == nil || errors.Is(err, strconv.ErrRange)
	}
	a, okA := parse(first)
	b, okB := parse(second)
	return a, b, okA && okB
}
