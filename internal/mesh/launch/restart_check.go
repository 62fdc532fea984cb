package launch

import (
	"cmp"
	"fmt"
	"net"

	"github.com/zonecast/zonecast/byzantine"
	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/mesh"
)

// check finds whatever can be known, while a member still runs, to keep it from
// coming back. It returns the arguments to start it with.
func (r *Rollout) check(member mesh.Member, status client.Status) (arguments []string, err error) {
	pid, err := processOf(member)
	if err != nil || pid == 0 {
		return nil, cmp.Or(err, ErrStopped)
	}
	from, err := originOf(pid)
	if err != nil {
		return nil, fmt.Errorf("cannot tell how node %s was started: %w", member.Name, err)
	} else if err := from.checkReplaceable(member, pid); err != nil {
		return nil, err
	}
	if strategy := from.flag("--byzantine"); strategy != "" {
		_, err = byzantine.Parse(strategy, r.mesh.Names)
	}
	_, shapingErr := Shaping(member)
	if err := cmp.Or(err, shapingErr, r.checkSettings(member, status)); err != nil {
		return nil, fmt.Errorf("node %s would not come back: %w", member.Name, err)
	}
	return from.keptArguments(), nil
}

func (r *Rollout) checkSettings(member mesh.Member, status client.Status) error {
	loaded, err := member.Folder.Load()
	if err != nil {
		return err
	}
	node, path := loaded.Node, member.Folder.Settings()
	for _, address := range []string{node.Listen, node.API, node.Metrics} {
		if err := checkListenable(address); err != nil {
			return fmt.Errorf("%s: cannot listen on %s: %w", path, address, err)
		}
	}
	const advice = "nodes link only if it is the same, so undo that, or change it everywhere with `zonecast down` and `zonecast up`"
	p, running := node.Mesh, status.Limits
	if answers(status) && (p.ID != status.Mesh || p.Epoch != status.Epoch || p.History != running.History || p.MaxValue != running.MaxValue || p.Rate != running.Rate) {
		return fmt.Errorf("[mesh] in %s has changed: %s", path, advice)
	}
	// A status does not show all of [mesh].
	for _, link := range status.Neighbours {
		if far, err := r.mesh.Member(link.Node); err == nil && link.Up {
			if theirs, err := config.ReadNode(far.Folder.Settings()); err == nil && theirs.Mesh != p {
				return fmt.Errorf("[mesh] differs between %s and %s: %s", path, far.Folder.Settings(), advice)
			}
		}
	}
	return nil
}

// checkListenable tries an address, if there is one, with any port but its own,
// which the node still has.
func checkListenable(address string) error {
	network, hostPort, err := config.TCP(address)
	if err != nil || address == "" {
		return err
	}
	host, _, _ := net.SplitHostPort(hostPort) // Load has checked it
	listener, err := net.Listen(network, net.JoinHostPort(host, "0"))
	if err != nil {
		return err
	}
	return listener.Close()
}
