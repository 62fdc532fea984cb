package demo

import (
	"fmt"
	"math"
)

// Readings returns the lines of a simulated thermometer.
func Readings(count int) (lines []byte) {
	for minute := range count {
		lines = fmt.Appendf(lines, "%02d:%02d %.2f °C\n", 9+minute/60, minute%60, 21+2*math.Sin(float64(minute)/15))
	}
	return lines
}
