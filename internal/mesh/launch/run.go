package launch

import (
	"context"
	"os"
	"runtime/debug"

	"github.com/zonecast/zonecast/byzantine"
	"github.com/zonecast/zonecast/daemon"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/sys/rawio"
	"github.com/zonecast/zonecast/internal/sys/shape"
)

// gcPercent is a third of Go's own. A node's heap is mostly buffers that hold no
// pointers, so collecting costs little, and garbage would otherwise double it.
const gcPercent = 33

// Become makes this process the member until ctx ends: a correct node or, if
// there is a plan, a Byzantine one. It calls ready once the node listens.
func Become(ctx context.Context, m mesh.Member, plan *byzantine.Plan, shaping shape.Link, ready func()) error {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(gcPercent)
	}
	rawio.AllowFiles()
	options := daemon.Options{Ready: ready, Shaping: daemon.Shaping(shaping)}
	if plan != nil {
		options.Wrap, options.Label = plan.Attach, plan.String()
	}
	return daemon.Run(ctx, string(m.Folder), options)
}
