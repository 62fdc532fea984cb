//go:build outside

package outside

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/zonecast/zonecast/internal/rig"
)

// A jsPeer is peer/, which was written from docs/wire.md, in a node's place.
type jsPeer struct {
	workplace
	publish io.Writer
}

func startJSPeer(t *testing.T, folder string, flags ...string) jsPeer {
	w := workplace{t: t, dir: t.TempDir()}
	accepted, err := os.Create(filepath.Join(w.dir, "accepted"))
	rig.Check(t, err)
	defer accepted.Close()
	command := exec.Command("node", append([]string{"peer/main.js", folder}, flags...)...)
	command.Stdout, command.Stderr = accepted, os.Stderr
	publish, err := command.StdinPipe()
	rig.Check(t, err)
	launch(t, command)
	return jsPeer{w, publish}
}

// expect waits until the peer has accepted exactly these lines from a source.
func (p jsPeer) expect(source, lines string) {
	p.t.Helper()
	rig.Eventually(p.t, func() error {
		var got strings.Builder
		for line := range strings.Lines(p.read("accepted")) {
			if value, ok := strings.CutPrefix(line, source+" "); ok {
				got.WriteString(value)
			}
		}
		return rig.Unless(got.String() == lines, "from %s the peer has %d bytes of %d: %.200q", source, got.Len(), len(lines), got.String())
	})
}

// valuesOfEveryLength has some on each side of the length from which an AUTH
// carries a digest, and fills the window in both slots and bytes.
func valuesOfEveryLength() string {
	var lines strings.Builder
	for _, length := range []int{1, 31, 32, 33, 127, 128} {
		fmt.Fprintln(&lines, strings.Repeat("x", length))
	}
	lines.WriteString(rig.Numbered(1, 300))
	for i := range 200 {
		fmt.Fprintf(&lines, "%04096d\n", i)
	}
	return lines.String()
}

// Only nodes on the paths in question run, so no Go node can cover for the peer.
func startOnly(t *testing.T, nodes ...string) *rig.Mesh {
	m := rig.Init(t, "--size", "4x5", "--order", "2")
	for _, node := range nodes {
		m.Start("--node", node)
	}
	return m
}

func TestJSPeerExchangesValues(t *testing.T) {
	m := startOnly(t, "3,3", "3,2", "2,2", "2,1", "1,3", "1,2", "1,1")
	peer, values := startJSPeer(t, m.Path("2,3")), valuesOfEveryLength()
	m.AwaitLinks("1,3", 2) // which dials the peer
	m.AwaitLinks("3,3", 2) // which the peer dials

	m.Pipe(strings.NewReader(values), "pub", "--node", "1,1", "--lines", "-")
	peer.expect("1,1", values)
	m.Expect("1,3", "1,1", values)

	_, err := io.WriteString(peer.publish, values)
	rig.Check(t, err)
	m.Expect("3,3", "2,3", values)
	m.Expect("1,1", "2,3", values)
}

// 1,3 hears from 1,2 alone, and the only way round 1,2 leads through the peer.
func TestJSPeersAuthorisationsAreUnderstood(t *testing.T) {
	m := startOnly(t, "2,2", "2,1", "1,3", "1,2", "1,1")
	values := "21.5\n" + strings.Repeat("x", 32) + "\n" + strings.Repeat("x", 33) + "\n" + strings.Repeat("x", 4096) + "\n"
	m.Pipe(strings.NewReader(values), "pub", "--node", "1,1", "--lines", "-")
	m.Expect("2,2", "1,1", values)
	rig.Eventually(t, func() error {
		status := m.Do("status", "--node", "1,3", "--source", "1,1")
		return rig.Unless(strings.Contains(status, `#1, "21.5" from 1,2, waits for`), "%s", status)
	})
	startJSPeer(t, m.Path("2,3"), "--never-accept")
	m.Expect("1,3", "1,1", values)
}
