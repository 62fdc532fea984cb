package main

import (
	"context"
	"errors"
	"io/fs"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/mesh/launch"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"zonecast": main}) }

// TestScripts runs testdata/*.txtar. Beside testscript's own commands there is
//
//	refuse CODE PATTERN ARGS...
//
// which wants zonecast ARGS to print nothing but one matching line of error.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata", RequireExplicitExec: true,
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"refuse": refuse},
		Setup: func(env *testscript.Env) error {
			examples, err := filepath.Abs("../../examples")
			env.Setenv("EXAMPLES", examples)
			env.Defer(func() { stopMeshes(env.WorkDir) })
			return err
		},
	})
}

func refuse(ts *testscript.TestScript, _ bool, args []string) {
	code, pattern := args[0], args[1]
	exit, _ := errors.AsType[*exec.ExitError](ts.Exec("zonecast", args[2:]...))
	if exit == nil || strconv.Itoa(exit.ExitCode()) != code {
		ts.Fatalf("want exit code %s, got %v", code, exit)
	}
	if !regexp.MustCompile(`\Azonecast: .*`+pattern+`.*\n\z`).MatchString(ts.ReadFile("stderr")) || ts.ReadFile("stdout") != "" {
		ts.Fatalf("want only one line of error, matching %q", pattern)
	}
}

// stopMeshes leaves no process behind a script that failed half way.
func stopMeshes(dir string) {
	_ = filepath.WalkDir(dir, func(path string, entry fs.DirEntry, _ error) error {
		if entry != nil && entry.Name() == "lock" {
			_, _ = launch.Down(context.Background(), []mesh.Member{{Folder: config.Folder(filepath.Dir(path))}})
		}
		return nil
	})
}
