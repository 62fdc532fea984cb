package rig

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// A Step is a command of the tutorial.
type Step struct {
	// Section is the heading above it.
	Section, Command string
	// Output is what it prints, with … for anything.
	Output string
	// KeepsRunning is set for a command in an sh block, which has no output to compare.
	KeepsRunning bool
}

// A Tutorial is the steps of docs/tutorial.md, and a folder in which to take them.
type Tutorial struct {
	Steps []Step
	Mesh  *Mesh

	tb  testing.TB
	dir string
}

// OpenTutorial reads the page, with pairs of old and new text replaced.
func OpenTutorial(tb testing.TB, checkout string, replacements ...string) *Tutorial {
	t := &Tutorial{tb: tb, dir: tb.TempDir()}
	page, readErr := os.ReadFile(filepath.Join(checkout, "docs", "tutorial.md"))
	examples, err := filepath.Abs(filepath.Join(checkout, "examples"))
	Check(tb, readErr, err, os.Symlink(examples, filepath.Join(t.dir, "examples")), os.Symlink(Binary, filepath.Join(t.dir, "zonecast")))
	t.Mesh = At(tb, filepath.Join(t.dir, "mesh"))

	var section, block string
	for line := range strings.Lines(strings.NewReplacer(replacements...).Replace(string(page))) {
		switch command, prompted := strings.CutPrefix(strings.TrimSpace(line), "$ "); {
		case strings.HasPrefix(line, "```"):
			block = strings.Trim(line, "`\n")
		case block == "" && strings.HasPrefix(line, "## "):
			section = command
		case block == "sh", block == "console" && prompted:
			t.Steps = append(t.Steps, Step{Section: section, Command: command, KeepsRunning: block == "sh"})
		case block == "console":
			t.Steps[len(t.Steps)-1].Output += line
		}
	}
	return t
}

// Shell returns a command that runs in the tutorial's folder.
func (t *Tutorial) Shell(ctx context.Context, command string) *exec.Cmd {
	shell := exec.CommandContext(ctx, "bash", "-o", "pipefail", "-c", command)
	shell.Dir, shell.Env = t.dir, append(os.Environ(), "PATH="+t.dir+":"+os.Getenv("PATH"), "HOME="+t.dir, "ZONECAST_DIR=mesh", "no_proxy=*")
	return shell
}

// Take runs a step, which must print what the page shows, and fail only if that
// is an error. A reader is slower than a test, so one that only looks is repeated.
func (t *Tutorial) Take(step Step) {
	t.tb.Helper()
	words := strings.Join(strings.Fields(step.Output), " ")
	want := regexp.MustCompile(`\A` + strings.ReplaceAll(regexp.MustCompile(` ?… ?`).ReplaceAllString(regexp.QuoteMeta(words), "…"), "…", ".*") + `\z`)
	try := func() error {
		ctx, cancel := context.WithTimeout(context.Background(), 2*Patience)
		defer cancel()
		output, err := t.Shell(ctx, step.Command).CombinedOutput()
		return Unless(want.MatchString(strings.Join(strings.Fields(string(output)), " ")) && (err != nil) == strings.Contains(words, "zonecast: "),
			"%s\nends with %v, and prints\n%s\nThe page has\n%s", step.Command, err, output, step.Output)
	}
	if regexp.MustCompile(`^zonecast (status|readings|suspects|audit)`).MatchString(step.Command) {
		Eventually(t.tb, try)
	} else {
		Check(t.tb, try())
	}
}
