package launch

import (
	"context"

	"github.com/zonecast/zonecast/internal/mesh"
)

// StartDue is a file in the folder of a node that has been installed, and has yet to be started.
const StartDue = "start-due"

// Start adds one member to some that run, and returns once it answers. It stays, however this process ends.
func Start(ctx context.Context, member mesh.Member, among int, options Options) error {
	fleet := newFleet(1)
	fleet.forget()
	if err := fleet.start(member, among, options); err != nil {
		return err
	}
	return await(ctx, member, fleet, listening)
}
