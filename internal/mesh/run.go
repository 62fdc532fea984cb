package mesh

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime/debug"

	"github.com/zonecast/zonecast/byzantine"
	"github.com/zonecast/zonecast/daemon"
	"github.com/zonecast/zonecast/daemon/config"
	"github.com/zonecast/zonecast/internal/durable"
	"github.com/zonecast/zonecast/protocol"
	"github.com/zonecast/zonecast/zones"
)

// gcPercent is a third of Go's own. A node's heap is mostly buffers that hold no
// pointers, so collecting costs little, and garbage would otherwise double it.
const gcPercent = 33

// Run runs the member in this process until ctx ends, as a correct node or, if
// there is a plan, as a Byzantine one. It calls ready once the node listens.
func (m Member) Run(ctx context.Context, plan *byzantine.Plan, ready func()) error {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(gcPercent)
	}
	options := daemon.Options{Ready: ready}
	if plan != nil {
		options.Label = plan.String()
		options.Wrap = func(correct protocol.Endpoint, loaded config.Loaded) (protocol.Endpoint, error) {
			if err := plan.Check(loaded.Position.View.Neighbours); err != nil {
				return nil, err
			}
			return plan.Wrap(correct, loaded.Position.View, loaded.Node.Mesh.Limits()), m.confess(loaded.Node.Mesh.Epoch)
		}
	}
	return daemon.Run(ctx, m.Folder, options)
}

// A confession records that a node ran as Byzantine. Its lies outlast its
// process, so the audit must know of it until the epoch is raised.
type confession struct {
	Version int    `json:"version"`
	Epoch   uint64 `json:"epoch"`
}

const confessionVersion = 1

func (m Member) confessionPath() string { return filepath.Join(string(m.Folder), "byzantine.json") }

func (m Member) confess(epoch uint64) error {
	if _, err := m.confessed(epoch); err != nil {
		return err
	}
	data, err := json.Marshal(confession{confessionVersion, epoch})
	if err != nil {
		return err
	}
	return durable.WriteFile(m.confessionPath(), append(data, '\n'), 0o600)
}

func (m Member) confessed(epoch uint64) (bool, error) {
	var c confession
	data, err := os.ReadFile(m.confessionPath())
	if err == nil {
		err = json.Unmarshal(data, &c)
	}
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return false, nil
	case c.Version > confessionVersion:
		return false, fmt.Errorf("%s is format %d, and this release reads up to %d: run a newer zonecast", m.confessionPath(), c.Version, confessionVersion)
	case err != nil:
		return false, fmt.Errorf("%s: %w", m.confessionPath(), err)
	}
	return c.Epoch == epoch, nil
}

// Liars lists the members that have ever run as Byzantine in an epoch.
func (m *Mesh) Liars(epoch uint64) (liars []zones.Node, err error) {
	for _, member := range m.Members {
		if lied, err := member.confessed(epoch); err != nil {
			return nil, err
		} else if lied {
			liars = append(liars, member.Node)
		}
	}
	return liars, nil
}
