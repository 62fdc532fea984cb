package measure

import (
	"math"
	"math/bits"
	"time"
)

// A Histogram counts times, in buckets that are under 1% wide. Those of several
// hosts or runs add up exactly, which their quantiles would not.
type Histogram []uint64

// precision is how many bits after the first, of a time in microseconds, pick its bucket.
const precision = 7

func bucketOf(d time.Duration) int {
	micro := uint64(max(d, 0) / time.Microsecond)
	shift := max(bits.Len64(micro)-precision-1, 0)
	return shift<<precision + int(micro>>shift)
}

func middleOf(bucket int) time.Duration {
	shift := max(bucket>>precision-1, 0)
	return (time.Duration(bucket-shift<<precision)<<shift + 1<<shift/2) * time.Microsecond
}

func (h *Histogram) reach(buckets int) {
	if buckets > len(*h) {
		*h = append(*h, make(Histogram, buckets-len(*h))...)
	}
}

// Add counts one time.
func (h *Histogram) Add(d time.Duration) {
	bucket := bucketOf(d)
	h.reach(bucket + 1)
	(*h)[bucket]++
}

// Merge adds another histogram's counts.
func (h *Histogram) Merge(other Histogram) {
	h.reach(len(other))
	for bucket, count := range other {
		(*h)[bucket] += count
	}
}

// Count is how many times there are.
func (h Histogram) Count() (total uint64) {
	for _, count := range h {
		total += count
	}
	return total
}

// Quantile is the time within which a share of them fall, or 0 if there is none.
func (h Histogram) Quantile(share float64) time.Duration {
	rank, below := max(uint64(math.Ceil(share*float64(h.Count()))), 1), uint64(0)
	for bucket, count := range h {
		if below += count; below >= rank {
			return middleOf(bucket)
		}
	}
	return 0
}

// Each visits the buckets that are in use, in ascending order.
func (h Histogram) Each(yield func(time.Duration, uint64) bool) {
	for bucket, count := range h {
		if count > 0 && !yield(middleOf(bucket), count) {
			return
		}
	}
}
