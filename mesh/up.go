package mesh

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/zonecast/zonecast/byzantine"
	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/nap"
	"github.com/zonecast/zonecast/zones"
)

// readyGrace is how long Up waits for one more node to be ready.
const readyGrace = 60 * time.Second

// UpOptions say how to start a mesh.
type UpOptions struct {
	// Executable is the zonecast binary, and Arguments go to each node command.
	Executable string
	Arguments  []string
	Byzantine  byzantine.Placement
	// Progress, if set, is told how many of the steps are done.
	Progress func(done, total int)
}

// Up starts a process for each of some members that is not yet running, and
// returns once their links to all running members are up. If it fails, it
// stops those that it started.
func (m *Mesh) Up(ctx context.Context, members []Member, options UpOptions) (*Fleet, error) {
	idle, err := m.toStart(ctx, members, options.Byzantine)
	if err != nil {
		return nil, err
	}
	if err := CheckCapacity(len(idle)); err != nil {
		return nil, err
	}
	done := 0
	step := func() {
		if done++; options.Progress != nil {
			options.Progress(done, len(idle)+len(members))
		}
	}
	fleet := newFleet(len(idle))
	// The lower node of a link dials, and so finds the higher one listening.
	for _, member := range slices.Backward(idle) {
		if err = cmp.Or(ctx.Err(), fleet.start(member, len(m.Members), options)); err != nil {
			break
		}
		step()
	}
	for i := len(members) - 1; i >= 0 && err == nil; i-- {
		err = m.awaitLinks(ctx, members[i], fleet)
		step()
	}
	if err != nil {
		fleet.Stop()
		return nil, err
	}
	return fleet, nil
}

func (m *Mesh) toStart(ctx context.Context, members []Member, placement byzantine.Placement) (idle []Member, err error) {
	for _, node := range placement.Nodes() {
		if !slices.ContainsFunc(members, func(member Member) bool { return member.Node == node }) {
			return nil, fmt.Errorf("node %s is not among those being started, so it cannot be made Byzantine", m.Names.Name(node))
		}
	}
	for _, member := range members {
		plan, lies := placement[member.Node]
		if _, running := member.process(); !running {
			idle = append(idle, member)
		} else if lies && member.Status(ctx).Byzantine != plan.String() {
			return nil, fmt.Errorf("node %s is already running: stop it first, with `zonecast down --node %[1]s`", member.Name)
		}
	}
	return idle, nil
}

func (m *Mesh) awaitLinks(ctx context.Context, member Member, fleet *Fleet) error {
	for giveUp := time.Now().Add(readyGrace); ; {
		if err := fleet.failure(); err != nil {
			return err
		}
		status := member.Status(ctx)
		missing, linked := m.missingLink(ctx, status, fleet)
		switch {
		case linked && status.Epoch > 0:
			return nil
		case missing.Mismatch, time.Now().After(giveUp) && !linked:
			return fmt.Errorf("node %s has no link to %s: %s; see %s", member.Name, missing.Node, cmp.Or(missing.Problem, "it has not dialled"), member.Folder.Log())
		case time.Now().After(giveUp):
			return fmt.Errorf("node %s does not answer: see %s", member.Name, member.Folder.Log())
		case !nap.For(ctx, pollEvery):
			return ctx.Err()
		}
	}
}

// missingLink finds a link that should be up and is not. One that a Byzantine
// node keeps breaking need only have been up.
func (m *Mesh) missingLink(ctx context.Context, status client.Status, fleet *Fleet) (missing client.Neighbour, linked bool) {
	for _, link := range status.Neighbours {
		far, err := m.Member(link.Node)
		if link.Up || err != nil {
			continue
		}
		if _, running := far.process(); !running && !fleet.has(far.Node) {
			continue
		}
		if link.Opens == 0 || status.Byzantine+far.Status(ctx).Byzantine == "" {
			return link, false
		}
	}
	return missing, true
}

// Nodes lists the nodes of some members.
func Nodes(members []Member) []zones.Node {
	nodes := make([]zones.Node, len(members))
	for i, member := range members {
		nodes[i] = member.Node
	}
	return nodes
}
