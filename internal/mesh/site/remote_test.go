package site

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/zonecast/zonecast/internal/input/hostfile"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/rig"
)

// login runs ssh's last argument here, as sshd would.
const login = `cd; for command; do :; done; exec sh -c "$command"`

// fakeRemote has a script for its ssh, which first notes its arguments in the host's home.
func fakeRemote(t *testing.T, script string) (r *Remote, home string) {
	home = t.TempDir()
	write(t, filepath.Join(home, "bin", "ssh"), "#!/bin/sh\n"+`printf '%s|' "$@" >>~/calls; echo >>~/calls; `+script+"\n")
	t.Setenv("HOME", home)
	t.Setenv("PATH", filepath.Join(home, "bin")+":"+os.Getenv("PATH"))
	r = &Remote{Login: hostfile.Host{Address: "host.example"}, Route: Route{Dir: "~/it's here"}, Executable: rig.Binary}
	t.Cleanup(r.Close)
	return r, home
}

var survey = Request{Survey: &Survey{}}

func TestANewHostGetsTheBinaryAndItsNodesOutliveTheConnection(t *testing.T) {
	d := twoNodes(t)
	r, home := fakeRemote(t, "printf 'Welcome\nno newline'; "+login)
	write(t, filepath.Join(home, "bin", "sudo"), "#!/bin/sh\nshift 4; exec \"$@\"\n")
	r.Options, r.Become, d.Start = "-i 'my key'", "zonecast", true
	host := rig.At(t, filepath.Join(home, "it's here", "mesh"))
	if reply, err := r.Do(t.Context(), survey); err != nil || len(reply.Survey.Nodes) > 0 || exists(home, "it's here") {
		t.Fatalf("a survey should find nothing, and leave nothing: %+v, %v", reply, err)
	}
	reply, err := r.Do(t.Context(), Request{Install: d})
	rig.Check(t, err)
	if len(reply.Install.Started) != 2 {
		t.Fatalf("%+v, %v", reply.Install, reply.Problems)
	}
	if calls := read(t, home, "calls"); !strings.HasPrefix(calls, "-i|my key|") || !strings.Contains(calls, "|host.example|exec sudo -n -H -u 'zonecast' ") {
		t.Errorf("ssh was called as %s", calls)
	}

	t.Log("neither a refusal nor a hangup ends the connection")
	d.Mesh.ID = "0123456789abcdef0123456789abcdef"
	_, err = r.Do(t.Context(), Request{Install: d})
	wantError(t, err, "holds another mesh")
	rig.Check(t, r.command.Process.Signal(syscall.SIGHUP), syscall.Kill(mesh.LockHolder(host.Dir), syscall.SIGHUP))
	reply, err = r.Do(t.Context(), survey)
	rig.Check(t, err)
	r.Close()
	if !reply.Survey.Nodes["1,1"].Answers() || host.Status("1,1").Epoch == 0 || mesh.LockHolder(host.Dir) != 0 {
		t.Errorf("the node should run, and the folder be free: %+v", host.Status("1,1"))
	}
}

func TestAHostThatFailsSaysWhyAndIsNotAskedAgain(t *testing.T) {
	for reason, script := range map[string]string{
		"No route to host":          "echo Banner >&2; echo 'ssh: No route to host' >&2; exit 255",
		ErrOutdated.Error():         `echo 'zonecast: unknown command "testbed"' >&2; exit 2`,
		"it hung up":                "exit 0",
		"its answer cannot be read": `echo '{"Survey'; cat >/dev/null`,
	} {
		t.Run(reason, func(t *testing.T) {
			r, home := fakeRemote(t, script)
			for range 2 {
				_, err := r.Do(t.Context(), survey)
				wantError(t, err, reason)
			}
			if calls := read(t, home, "calls"); strings.Count(calls, "\n") != 1 {
				t.Errorf("ssh was called as %s", calls)
			}
		})
	}
}

func TestABinaryThatDoesNotRunOnTheHostIsNotInstalled(t *testing.T) {
	r, home := fakeRemote(t, login)
	r.Executable = filepath.Join(home, "foreign")
	write(t, r.Executable, "#!/bin/sh\necho Exec format error >&2; exit 126\n")
	_, err := r.Do(t.Context(), Request{NextKey: "1,1"})
	wantError(t, err, "cannot be installed there (Exec format error)")
	rig.Check(t, rig.Unless(!exists(home, "it's here", "zonecast"), "it was installed"))
}

func TestAnInterruptEndsTheWaitForASilentHost(t *testing.T) {
	r, home := fakeRemote(t, "read request; touch ~/asked; read more")
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	ended := make(chan error, 1)
	go func() {
		_, err := r.Do(ctx, survey)
		ended <- err
	}()
	rig.Eventually(t, func() error { return rig.Unless(exists(home, "asked"), "the host has had no request") })
	interrupt()
	if err := <-ended; !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
}
