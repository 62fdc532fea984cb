//go:build outside

package outside

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/zonecast/zonecast/internal/rig"
)

func TestTheAPIPageIsTrue(t *testing.T) {
	page, err := os.ReadFile("../../docs/api.md")
	rig.Check(t, err)
	dir := t.TempDir()
	rig.At(t, filepath.Join(dir, "mesh"))
	run := func(line string) string {
		shell := exec.Command("bash", "-c", line)
		shell.Dir, shell.Env = dir, append(os.Environ(), "PATH="+filepath.Dir(rig.Binary)+":"+os.Getenv("PATH"), "no_proxy=*")
		out, err := shell.CombinedOutput()
		rig.Check(t, rig.Unless(err == nil, "%s: %v\n%s", line, err, out))
		return string(out)
	}
	run(regexp.MustCompile("```sh\n(.*)").FindStringSubmatch(string(page))[1])
	examples := regexp.MustCompile("(?m)^\\$ (.*)\n((?:[^$`].*\n)+)").FindAllStringSubmatch(string(page), -1)
	rig.Check(t, rig.Unless(len(examples) >= 10, "found only %d examples", len(examples)))
	for _, example := range examples {
		if got := run(example[1]); got != example[2] {
			t.Errorf("%s\n got %s\nwant %s", example[1], got, example[2])
		}
	}
}
