package rig

import (
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/zonecast/zonecast/internal/mesh"
)

// CountOutages watches the nodes of some folders until the result is called,
// which gives the most that were down at once.
func CountOutages(tb testing.TB, folders ...*Mesh) (most func() int) {
	var members []mesh.Member
	for _, folder := range folders {
		m, err := mesh.Open(folder.Dir)
		Check(tb, err)
		members = append(members, m.Members...)
	}
	down := func(some []mesh.Member) []mesh.Member {
		return slices.DeleteFunc(slices.Clone(some), func(m mesh.Member) bool {
			_, running := m.Process()
			return running
		})
	}
	stop, result := make(chan struct{}), make(chan int)
	go func() {
		for worst := 0; ; {
			// Twice, as one node may come back and the next go during a single pass.
			worst = max(worst, len(down(down(members))))
			select {
			case <-stop:
				result <- worst
				return
			case <-time.After(time.Millisecond):
			}
		}
	}()
	most = sync.OnceValue(func() int {
		close(stop)
		return <-result
	})
	tb.Cleanup(func() { most() })
	return most
}
