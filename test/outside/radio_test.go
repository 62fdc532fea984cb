//go:build outside

package outside

import (
	"path/filepath"
	"testing"

	"github.com/zonecast/zonecast/internal/rig"
)

// Loopback, slowed by the kernel in a namespace of its own, has one queue for both
// directions, as a radio does. Acknowledgements and heartbeats wait behind the data.
func TestALinkWithOneQueueForBothDirectionsStaysUp(t *testing.T) {
	t.Parallel()
	w := workplace{t: t, dir: t.TempDir(), env: []string{"Z=" + rig.Binary}}
	m := rig.At(t, filepath.Join(w.dir, "mesh"))
	w.write("pair", "a b\n")
	w.write("readings", sizedReadings(1, 20, 1000))
	m.Do("init", "--topology", filepath.Join(w.dir, "pair"), "--protocol", "flood")
	w.run("unshare", "--net", "sh", "-ec", `
		ip link set lo up mtu 1500 gso_max_segs 1
		tc qdisc add dev lo root tbf rate 9600bit burst 1600 limit 1000000
		$Z up --node b --detach
		$Z up --node a --detach`)
	m.Do("pub", "--node", "a", "--lines", filepath.Join(w.dir, "readings"))
	m.Expect("b", "a", w.read("readings"))
	if link := m.Status("a").Neighbours[0]; !link.Up || link.Opens != 1 {
		t.Errorf("the link broke: %+v", link)
	}
}
