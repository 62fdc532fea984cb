package report

import "math"

// An interval is a mean, and its 95% confidence interval by Student's t. With
// one sample it has no width, and with none it is NaN.
type interval struct{ mean, low, high float64 }

// critical is the 97.5th percentile of Student's t, from 1 degree of freedom up.
var critical = [...]float64{12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262, 2.228}

func studentT(freedom int) float64 {
	if freedom <= len(critical) {
		return critical[freedom-1]
	}
	n := float64(freedom) // Fisher's expansion, which from here on is right to three digits
	return 1.960 + 2.372/n + 2.823/(n*n) + 2.556/(n*n*n)
}

// estimate cuts the interval off at 0 and at most, where no figure can go.
func estimate(runs []figures, of func(figures) float64, most float64) interval {
	var n, mean, squares float64
	for _, run := range runs { // by Welford's method
		if v := of(run); !math.IsNaN(v) {
			n++
			step := v - mean
			mean += step / n
			squares += step * (v - mean)
		}
	}
	switch n {
	case 0:
		return interval{math.NaN(), math.NaN(), math.NaN()}
	case 1:
		return interval{mean, mean, mean}
	}
	half := studentT(int(n)-1) * math.Sqrt(squares/(n-1)/n)
	return interval{mean, max(mean-half, 0), min(mean+half, most)}
}
