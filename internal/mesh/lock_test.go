package mesh

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestALockIsWaitedForAndLeavesNothing(t *testing.T) {
	parent := filepath.Join(t.TempDir(), "new")
	dir := filepath.Join(parent, "mesh")
	first, err := Lock(t.Context(), dir, nil)
	if err != nil || LockHolder(dir) != os.Getpid() {
		t.Fatal(err)
	}
	if _, err := lockWithin(t.Context(), dir, 0, nil); err == nil || !strings.Contains(err.Error(), fmt.Sprint("process ", os.Getpid())) {
		t.Errorf("out of patience: %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	if _, err := Lock(ctx, dir, func(int) { cancel() }); !errors.Is(err, context.Canceled) {
		t.Errorf("interrupted: %v", err)
	}
	second, err := Lock(t.Context(), dir, func(int) {
		if first(); Present(parent) {
			t.Error("the empty folders are still there")
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	if first(); LockHolder(dir) == 0 {
		t.Error("releasing twice took another's lock")
	}
	second()
}

func TestALockThatCannotBeMadeSaysSo(t *testing.T) {
	dir := t.TempDir()
	if err := os.Mkdir(filepath.Join(dir, LockFile), 0o700); err != nil {
		t.Fatal(err)
	}
	if _, err := Lock(t.Context(), dir, nil); !errors.Is(err, ErrNoLock) {
		t.Error(err)
	}
}
