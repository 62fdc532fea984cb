//go:build outside

package outside

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/zonecast/zonecast/internal/rig"
)

// checkout is the project's root.
var checkout, _ = filepath.Abs("../..")

// A workplace is a folder, and additions to the environment, to run tools in.
type workplace struct {
	t   *testing.T
	dir string
	env []string
}

// try returns both of a tool's outputs together.
func (w workplace) try(tool string, args ...string) (string, error) {
	ctx, cancel := context.WithTimeout(context.Background(), 5*rig.Patience)
	defer cancel()
	command := exec.CommandContext(ctx, tool, args...)
	command.Dir, command.Env, command.WaitDelay = w.dir, append(os.Environ(), w.env...), rig.Patience
	output, err := command.CombinedOutput()
	return string(output), err
}

func (w workplace) run(tool string, args ...string) string {
	w.t.Helper()
	output, err := w.try(tool, args...)
	if err != nil {
		w.t.Fatalf("%s %s: %v\n%s", tool, strings.Join(args, " "), err, output)
	}
	return output
}

func (w workplace) write(name, content string) {
	w.t.Helper()
	path := filepath.Join(w.dir, name)
	rig.Check(w.t, os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(content), 0o600))
}

func (w workplace) read(name string) string {
	w.t.Helper()
	content, err := os.ReadFile(filepath.Join(w.dir, name))
	rig.Check(w.t, err)
	return string(content)
}

func mustContain(t *testing.T, got, want string) {
	t.Helper()
	if !strings.Contains(got, want) {
		t.Fatalf("want %q in:\n%s", want, got)
	}
}
