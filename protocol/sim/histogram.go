package sim

import (
	"math/bits"
	"time"
)

// A histogram gives quantiles to within 1%, in a fixed size. Each bucket
// remembers its longest time, so a quantile is a time that really occurred.
type histogram struct {
	total   uint64
	buckets [64 << precision]struct {
		count   uint64
		longest time.Duration
	}
}

// precision is how many of a time's leading bits pick its bucket.
const precision = 7

func (h *histogram) add(d time.Duration) {
	shift := max(bits.Len64(uint64(d))-precision-1, 0)
	b := &h.buckets[shift<<precision+int(d>>shift)]
	b.count, b.longest, h.total = b.count+1, max(b.longest, d), h.total+1
}

func (h *histogram) percentile(p uint64) time.Duration {
	var below uint64
	for _, b := range h.buckets[:] {
		if below += b.count; 100*below >= p*h.total {
			return b.longest
		}
	}
	return 0
}
