package main

import (
	"errors"
	"fmt"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/zonecast/zonecast/internal/mesh"
)

// lockFolder keeps other commands out of --dir, which must be read only afterwards.
func lockFolder(c *cli.Context) (release func(), err error) { return lockAt(c, c.String("dir")) }

// lockSettled is lockFolder for a command that must not come in the middle of a change.
func lockSettled(c *cli.Context) (release func(), err error) {
	if release, err = lockFolder(c); err != nil {
		return nil, err
	} else if err := mesh.CheckSettled(c.String("dir")); err != nil {
		release()
		return nil, err
	}
	return release, nil
}

// lockAt does without a lock that cannot be made, as nodes on a full or
// read-only disk must still stop. A write there fails with an error of its own.
func lockAt(c *cli.Context, dir string) (release func(), err error) {
	quiet := func() bool { return false }
	release, err = mesh.Lock(c.Context, dir, func(pid int) {
		quiet = time.AfterFunc(time.Second, func() { note(fmt.Sprintf("Waiting for process %d, which is changing %s.", pid, dir)) }).Stop
	})
	if quiet(); !errors.Is(err, mesh.ErrNoLock) {
		return release, err
	}
	if mesh.Exists(dir) {
		warn(err.Error() + "; going on, so run no other command on it meanwhile")
	}
	return func() {}, nil
}
