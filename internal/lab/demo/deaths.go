package demo

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"syscall"
	"time"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/mesh/audit"
	"github.com/zonecast/zonecast/internal/sys/sleep"
	"github.com/zonecast/zonecast/zones"
)

// Heal is shorter than the default, to keep the demonstration short.
const Heal = time.Second

// Victims draws a tenth of the nodes. It spares the source and its neighbours,
// without whom there might be nothing to show.
func Victims(t zones.Topology, seed uint64) []zones.Node {
	others := nodeset.Minus(nodeset.All(t), nodeset.Of(t.Neighbours(Source), []zones.Node{Source}))
	rand.New(rand.NewPCG(seed, 0)).Shuffle(len(others), func(i, j int) { others[i], others[j] = others[j], others[i] })
	return nodeset.Of(others[:(t.Nodes()+5)/10])
}

func (r Run) kill(m *mesh.Mesh) error {
	for _, victim := range r.Victims {
		pid, running := m.Members[victim].Process()
		if !running || pid <= 0 {
			return fmt.Errorf("node %s has stopped by itself", m.Members[victim].Name)
		}
		if err := syscall.Kill(pid, syscall.SIGKILL); err != nil {
			return err
		}
	}
	return nil
}

func (r Run) auditOnceHealed(ctx context.Context, m *mesh.Mesh) (*audit.Report, error) {
	waiting, cancel := context.WithTimeout(ctx, Heal+settle)
	defer cancel()
	for _, member := range m.Members {
		for !slices.Contains(r.Victims, member.Node) && !r.hasHealed(member.Node, member.Status(waiting)) {
			if !sleep.For(waiting, 20*time.Millisecond) {
				break // the audit will say who is still waiting
			}
		}
	}
	return audit.Run(ctx, m, audit.Options{Source: m.Members[Source].Name, Wait: settle})
}

// hasHealed also holds for a node with no neighbour left, which never does.
func (r Run) hasHealed(node zones.Node, status client.Status) bool {
	neighbours := r.Layout.Topology.Neighbours(node)
	living := len(nodeset.Minus(neighbours, r.Victims))
	return living == 0 || len(status.Healed) >= len(neighbours)-living
}
