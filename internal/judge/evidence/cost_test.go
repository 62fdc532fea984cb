package evidence_test

import (
	"testing"
	"time"

	"github.com/zonecast/zonecast/protocol/sim"
)

// BenchmarkWitness runs a mesh at full load, with and without witnesses. The
// simulator spends nothing on sockets, ciphers or disks, so their share of a
// real node's time is smaller.
func BenchmarkWitness(b *testing.B) {
	for _, name := range []string{"without", "with"} {
		b.Run(name, func(b *testing.B) {
			mesh := torus(b, 6, 3)
			for b.Loop() {
				e := newExecution(b, mesh, 1, 0, 9, 20, 33)
				e.Load, e.OnDelivery, e.Values, e.ValueSize, e.MaxDelay = nil, nil, 2000, 64, time.Millisecond
				if name == "without" {
					e.OnBoot = nil
				}
				if _, err := sim.Run(b.Context(), e.Scenario); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
