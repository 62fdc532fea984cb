package launch

import (
	"context"
	"os"
	"runtime/debug"

	"github.com/zonecast/zonecast/byzantine"
	"github.com/zonecast/zonecast/daemon"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/sys/shape"
	"github.com/zonecast/zonecast/protocol"
	"github.com/zonecast/zonecast/zones"
)

// gcPercent is a third of Go's own. A node's heap is mostly buffers that hold no
// pointers, so collecting costs little, and garbage would otherwise double it.
const gcPercent = 33

// Run is [Become] with no shaping.
func Run(ctx context.Context, m mesh.Member, plan *byzantine.Plan, ready func()) error {
	return Become(ctx, m, plan, shape.Link{}, ready)
}

// Become makes this process the member until ctx ends: a correct node or, if
// there is a plan, a Byzantine one. It calls ready once the node listens.
func Become(ctx context.Context, m mesh.Member, plan *byzantine.Plan, shaping shape.Link, ready func()) error {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(gcPercent)
	}
	options := daemon.Options{Ready: ready, Shaping: daemon.Shaping(shaping)}
	if plan != nil {
		options.Label = plan.String()
		options.Wrap = func(correct protocol.Endpoint, view zones.View, limits protocol.Limits) (protocol.Endpoint, error) {
			if err := plan.Check(view.Neighbours); err != nil {
				return nil, err
			}
			return plan.Wrap(correct, view, limits), nil
		}
	}
	return daemon.Run(ctx, string(m.Folder), options)
}
