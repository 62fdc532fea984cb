//go:build outside

package outside

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/zonecast/zonecast/internal/rig"
)

// The commands run as docs/watch.md has them, but for the broker's port.
func TestWatchWalkthroughWorksAsWritten(t *testing.T) {
	manual, err := os.ReadFile(filepath.Join(checkout, "docs", "watch.md"))
	rig.Check(t, err)
	blocks := regexp.MustCompile("(?s)```sh\n(.*?)\n```").FindAllStringSubmatch(strings.ReplaceAll(string(manual), "18830", vacantPort(t)), -1)
	signs := []string{"Ready", " running", "Ready", "", "http://127.0.0.1:", "Ready", "zonecast/2/2 21.", "64 nodes"}
	rig.Check(t, rig.Unless(len(blocks) == len(signs), "the page has %d commands", len(blocks)))

	dir := t.TempDir()
	rig.Check(t, os.Symlink(rig.Binary, filepath.Join(dir, "zonecast")))
	t.Setenv("PATH", dir+":"+os.Getenv("PATH")+":/usr/sbin")
	t.Chdir(dir)
	rig.At(t, filepath.Join(dir, "mesh"))
	for i, block := range blocks {
		started := launch(t, exec.Command("bash", "-c", block[1])).await(signs[i])
		if block[1] == "zonecast watch" {
			page := openTab(t, strings.TrimSpace(started.said())+"#node=7,6")
			page.await("#observed", "1 source 2,2", "2 fooled 5,6 6,5", "reached 59 nodes")
			page.await("aside", "Values accepted from 2,2", "Holding back “forged 2,2", "not authorised by")
		}
	}
}
