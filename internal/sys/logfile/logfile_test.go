package logfile

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/zonecast/zonecast/internal/rig"
)

func TestALogIsSetAsideOnlyOnceItIsFull(t *testing.T) {
	path, full := filepath.Join(t.TempDir(), "log"), strings.Repeat(".", maxSize)
	for i, step := range []struct{ add, log, aside string }{{full, full, ""}, {"a", full + "a", ""}, {"b" + full, "b" + full, full + "a"}, {"c", "c", "b" + full}} {
		file, err := Open(path)
		rig.Check(t, err)
		_, err = file.WriteString(step.add)
		rig.Check(t, err, file.Close())
		log, _ := os.ReadFile(path)
		if aside, _ := os.ReadFile(path + ".1"); string(log) != step.log || string(aside) != step.aside {
			t.Fatalf("step %d leaves %d bytes, and %d aside", i, len(log), len(aside))
		}
	}
}

func TestAFullLogThatCannotBeSetAsideIsAnError(t *testing.T) {
	path := filepath.Join(t.TempDir(), "log")
	rig.Check(t, os.WriteFile(path, make([]byte, maxSize+1), 0o600), os.Mkdir(path+".1", 0o700))
	if _, err := Open(path); err == nil {
		t.Error("it was opened")
	}
}

func TestARedirectedLogGetsOutputAndACrash(t *testing.T) {
	if path := os.Getenv("LOGFILE_PATH"); path != "" {
		rig.Check(t, Redirect(path))
		fmt.Print(strings.Repeat(".", maxSize+1))
		before := Full()
		fmt.Println(before, Redirect(path), Full())
		panic("on purpose")
	}
	path := filepath.Join(t.TempDir(), "log")
	t.Setenv("LOGFILE_PATH", path)
	escaped, _ := exec.CommandContext(t.Context(), os.Args[0], "-test.run="+t.Name()).CombinedOutput()
	if log, _ := os.ReadFile(path); len(escaped) > 0 || !bytes.HasPrefix(log, []byte("true <nil> false\n")) || !bytes.Contains(log, []byte("panic: on purpose")) {
		t.Errorf("it logged %.200q, and printed %.200q", log, escaped)
	}
}
