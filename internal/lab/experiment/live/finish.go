package live

import (
	"context"
	"os"

	"github.com/zonecast/zonecast/internal/folder/tally"
	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/internal/lab/experiment/measure"
	"github.com/zonecast/zonecast/internal/mesh"
)

// Finish ends the run, and returns what was seen of it. The nodes stay up until
// Close, so that no host takes another's ending for a fault.
func (s *Site) Finish() (*measure.Observation, error) {
	s.end()
	s.working.Wait()
	seen := s.tally.Observation
	seen.DriverCPU = cpuTime(os.Getpid()) - s.cpu
	if err := mesh.Each(s.mesh.Members, func(_ int, m mesh.Member) error { return s.examine(s.nodes[m.Node]) }); err != nil {
		return nil, err
	}
	ours := seen.DriverCPU
	for p, node := range s.lives {
		ours += p.since.cpu - p.before.cpu
		if p.crashed() {
			s.problemf("node %s ended by itself: %s", s.name(node), lastWords(s.nodes[node]))
		}
		if seen.Pairs[node] != nil {
			seen.Records += p.since.records() - p.before.records()
			seen.Bytes += p.since.sent.BytesSent - p.before.sent.BytesSent
			seen.NodeCPU += p.since.cpu - p.before.cpu
		}
	}
	seen.Others = s.machine.crowdedOut(ours)
	return seen, nil
}

func (s *Site) examine(n *node) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(s.ctx), patience)
	defer cancel()
	status, err := n.process.Load().meter(ctx, n.api)
	if s.tally.Pairs[n.Node] == nil {
		return nil
	}
	var gaps uint64
	for _, pair := range s.tally.Pairs[n.Node] {
		gaps += pair.Skipped
	}
	// A release that cannot heal does not count what it skips either.
	if err == nil && status.Heal != "" && gaps > status.Skipped {
		s.problemf("the driver was too slow to read %d values at %s before the node dropped them", gaps-status.Skipped, n.Name)
	}
	kept, err := tally.Read(n.Folder, s.mesh.Parameters)
	if err != nil {
		return err
	}
	healed, err := nodeset.Parse(s.mesh.Names, kept.Healed)
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, q := range healed {
		s.tally.Healed.Add(n.Node, q, kept.Widened[s.name(q)]...)
	}
	return err
}
