package chart

import (
	"fmt"
	"math"
	"slices"
)

// A Scale is an axis of a [Figure]. A linear one holds 0, and UpTo if that is set.
type Scale struct {
	Label string
	UpTo  float64
	// MayLog makes it logarithmic if the values span more than a factor of 30.
	MayLog bool
	// Categories, if there are any, stand at 0, 1, 2 and so on.
	Categories []string
}

type fitted struct {
	Scale
	low, high float64
	log       bool
	ticks     []scaleTick
}

type scaleTick struct {
	at    float64
	label string
}

func (s Scale) fit(values []float64) fitted {
	const widestLinear = 30
	f := fitted{Scale: s}
	if s.Categories != nil {
		f.low, f.high = -0.5, float64(len(s.Categories))-0.5
		for i, name := range s.Categories {
			f.ticks = append(f.ticks, scaleTick{float64(i), shorten(name, max(90/len(s.Categories), 5)-1)})
		}
		return f
	}
	values = slices.DeleteFunc(values, math.IsNaN)
	if len(values) > 0 {
		f.low, f.high = slices.Min(values), slices.Max(values)
	}
	if f.log = s.MayLog && f.low > 0 && f.high > widestLinear*f.low; f.log {
		first, last := math.Floor(math.Log10(f.low)), math.Ceil(math.Log10(f.high))
		for power := first; power <= last; power++ {
			f.ticks = append(f.ticks, scaleTick{math.Pow(10, power), brief(math.Pow(10, power))})
		}
		f.low, f.high = math.Pow(10, first), math.Pow(10, last)
		return f
	}
	if f.low, f.high = min(f.low, 0), max(f.high, s.UpTo); f.high <= f.low {
		f.high = f.low + 1
	}
	for _, at := range (Axis{Min: f.low, Max: f.high}).ticks() {
		f.ticks = append(f.ticks, scaleTick{at, brief(at)})
	}
	return f
}

func (f fitted) share(value float64) float64 {
	if f.log {
		return math.Log(max(value, f.low)/f.low) / math.Log(f.high/f.low)
	}
	return (value - f.low) / (f.high - f.low)
}

func brief(v float64) string {
	switch {
	case v >= 1e6:
		return fmt.Sprintf("%.4gM", v/1e6)
	case v >= 1e4:
		return fmt.Sprintf("%.4gk", v/1e3)
	}
	return fmt.Sprintf("%.4g", v)
}
