package rawio

import (
	"bytes"
	"errors"
	"io"
	"net"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/zonecast/zonecast/internal/rig"
)

func pair(t *testing.T) (near, far net.Conn) {
	t.Chdir(t.TempDir()) // a socket's path must be short
	listener, err := net.Listen("unix", "socket")
	rig.Check(t, err)
	near, err = net.Dial("unix", "socket")
	rig.Check(t, err)
	far, err = Listener{listener}.Accept()
	rig.Check(t, err, listener.Close())
	t.Cleanup(func() { _, _ = near.Close(), far.Close() })
	return Conn(near), far
}

func TestMoreThanASocketHoldsArrivesWhole(t *testing.T) {
	near, far := pair(t)
	sent, written := bytes.Repeat([]byte("0123456789a"), 1<<18), make(chan error)
	go func() {
		n, err := near.Write(sent)
		written <- errors.Join(err, near.Close(), rig.Unless(n == len(sent), "it wrote %d bytes", n))
	}()
	got, err := io.ReadAll(far)
	rig.Check(t, err, <-written, rig.Unless(bytes.Equal(got, sent), "%d bytes arrived, not the %d sent", len(got), len(sent)))
}

func TestASocketFailsAsAnOrdinaryOneDoes(t *testing.T) {
	near, far := pair(t)
	want := func(op func([]byte) (int, error), want error) {
		t.Helper()
		if n, err := op(make([]byte, 8<<20)); n == 8<<20 || !errors.Is(err, want) {
			t.Errorf("got %d, %v, not %v", n, err, want)
		}
	}
	rig.Check(t, far.SetDeadline(time.Now().Add(10*time.Millisecond)))
	want(far.Read, os.ErrDeadlineExceeded)
	rig.Check(t, far.Close())
	want(far.Read, net.ErrClosed)
	want(far.Write, net.ErrClosed)
	want(near.Read, io.EOF)
	want(near.Write, syscall.EPIPE)
}

func TestWriteAtLandsAtItsOffsetOrSaysWhyNot(t *testing.T) {
	defer rawFiles.Store(false)
	for range 2 {
		file, err := os.Create(filepath.Join(t.TempDir(), "file"))
		rig.Check(t, err, WriteAt(file, []byte("abcde"), 0), WriteAt(file, []byte("XY"), 2), file.Close())
		err = WriteAt(file, []byte("late"), 0)
		if data, _ := os.ReadFile(file.Name()); string(data) != "abXYe" || !errors.Is(err, os.ErrClosed) {
			t.Errorf("raw %t: %q, and once closed %v", rawFiles.Load(), data, err)
		}
		AllowFiles()
	}
}
