package live

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"reflect"
	"testing"
	"time"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/lab/experiment/design"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/rig"
	"github.com/zonecast/zonecast/zones"
)

func TestAFolderTravelsWholeAndStaysWithinItsPlace(t *testing.T) {
	dir, sent := t.TempDir(), Folder{".": nil, "a": nil, "a/file": []byte("text"), "a/empty": {}, "bare": nil}
	rig.Check(t, sent.unpack(dir))
	if err := (Folder{"../outside": {}}).unpack(filepath.Join(dir, "bare")); err == nil {
		t.Error("a file was written outside")
	}
	if got, err := Pack(dir); err != nil || !reflect.DeepEqual(got, sent) {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestARunThatCannotOpenLeavesNothing(t *testing.T) {
	parent := t.TempDir()
	_, err := Open(t.Context(), design.Run{}, Folder{"stray": {}}, parent, "")
	if left, _ := os.ReadDir(parent); err == nil || len(left) > 0 {
		t.Errorf("it left %v: %v", left, err)
	}
}

func TestANodeThatEndsIsReportedInItsLastWords(t *testing.T) {
	for script, want := range map[string]string{
		"echo 'zonecast: first'; echo 'zonecast: last' >&2; echo more": "last", "echo 'panic: oh'": "panic: oh", "true": "its log does not say why",
	} {
		dir := t.TempDir()
		s := &Site{ctx: t.Context(), binary: filepath.Join(dir, "script"), starter: newStarter(1, 0), lives: map[*process]zones.Node{}}
		defer close(s.starter)
		n := &node{Member: mesh.Member{Name: "a", Folder: config.Folder(dir)}}
		n.api = n.Client()
		if err := s.start(n); !errors.Is(err, fs.ErrNotExist) {
			t.Errorf("with no binary: %v", err)
		}
		rig.Check(t, os.WriteFile(s.binary, []byte("#!/bin/sh\n"+script), 0o700), s.start(n))
		if err := s.await(n, patience, answers); fmt.Sprint(err) != "node a has ended: "+want {
			t.Errorf("%s: %v", script, err)
		}
		if p := n.process.Load(); !p.crashed() || !errors.Is(p.signal(0), os.ErrProcessDone) {
			t.Errorf("%s: it does not count as crashed", script)
		}
	}
}

func TestARelayCarriesNothingFromACutUntilItIsMended(t *testing.T) {
	target, err := net.Listen("tcp", "127.0.0.1:0")
	rig.Check(t, err)
	defer func() { rig.Check(t, target.Close()) }()
	go func() {
		for conn, err := target.Accept(); err == nil; conn, err = target.Accept() {
			go func() { _, _ = io.Copy(conn, conn); _ = conn.Close() }()
		}
	}()
	r, err := newRelay(t.Context(), target.Addr().String())
	rig.Check(t, err)
	dial := func() net.Conn {
		conn, err := net.Dial("tcp", r.listener.Addr().String())
		rig.Check(t, err)
		t.Cleanup(func() { _ = conn.Close() })
		rig.Check(t, conn.SetDeadline(time.Now().Add(patience)))
		return conn
	}
	echoes := func(conn net.Conn) bool {
		_, _ = conn.Write([]byte{1})
		n, _ := conn.Read([]byte{0})
		return n == 1
	}
	for range 2 {
		conn := dial()
		rig.Check(t, rig.Unless(echoes(conn), "a whole link carries nothing"))
		r.cut()
		if _, err := conn.Read([]byte{0}); !errors.Is(err, io.EOF) || echoes(dial()) {
			t.Fatalf("the link outlived its cut: %v", err)
		}
		r.mend(t.Context())
	}
}
