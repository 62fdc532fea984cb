package change

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/zonecast/zonecast/internal/input/text"
	"github.com/zonecast/zonecast/internal/mesh/plan"
	"github.com/zonecast/zonecast/internal/mesh/site"
)

// A survey is how the nodes were found.
type survey struct {
	nodes map[string]site.NodeState
	// silent says why each other node was not found.
	silent  map[string]string
	evicted map[string]bool
	// running is set if any node is, and parting if any is on its way out of the mesh's revision.
	running, parting bool
}

// survey gives up on a host that holds another mesh, or a later state of this one.
func (r *run) survey(ctx context.Context) {
	d := cmp.Or(r.before, r.Next)
	_ = eachHost(r.all(), func(host string) error { // which is noted as off if it fails
		if _, remote := r.Remote[host]; !remote {
			return nil
		}
		if reply, _ := r.ask(ctx, host, site.Request{Survey: &site.Survey{}}); reply.Survey != nil {
			if err := site.CheckFollows(d.Mesh, reply.Survey.Mesh, "host "+host); err != nil {
				r.giveUpOn(host, err)
			}
		}
		return nil
	})
	r.found = r.look(ctx, d, site.Survey{})
}

func (r *run) look(ctx context.Context, d *plan.Deployment, how site.Survey) (s survey) {
	s.nodes, s.silent = gather(ctx, r, d, site.Request{Survey: &how}, func(reply site.Reply) map[string]site.NodeState {
		return cmp.Or(reply.Survey, &site.State{}).Nodes
	})
	s.evicted = map[string]bool{}
	for name := range d.Seats {
		s.evicted[name] = s.refusedByMost(name, d.Neighbours(name))
	}
	for name, n := range s.nodes {
		s.running = s.running || n.Status.Running
		s.parting = s.parting || !s.evicted[name] && n.Mesh == d.Mesh && (n.Parting.Left || n.Parting.Retired)
	}
	return s
}

// refusedByMost goes by a majority, so that a liar cannot have a correct source left unchecked.
func (s survey) refusedByMost(name string, neighbours []string) bool {
	asked, refusing := 0, 0
	for _, q := range neighbours {
		if n, found := s.nodes[q]; found {
			if asked++; slices.Contains(n.Evicted, name) {
				refusing++
			}
		}
	}
	return 2*refusing > asked
}

func (s survey) checkUpgraded(names []string) error {
	released := slices.DeleteFunc(slices.Clone(names), func(name string) bool {
		n := s.nodes[name]
		return !n.Answers() || n.Status.Revision > 0 || s.evicted[name]
	})
	if len(released) > 0 {
		return fmt.Errorf("an older release runs at %s: upgrade first, with `zonecast restart` or the playbook", text.List(released))
	}
	return nil
}
