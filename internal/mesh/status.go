package mesh

import (
	"context"
	"fmt"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/config"
	"github.com/zonecast/zonecast/internal/lock"
)

const (
	// inParallel bounds the connections that are open to members at once.
	inParallel    = 16
	statusTimeout = 3 * time.Second
	pollEvery     = 20 * time.Millisecond
)

// process returns the holder of the member's folder.
func (m Member) process() (pid int, running bool) {
	pid, running, _ = lock.Holder(m.Folder.Lock())
	return pid, running
}

// Status says how the member is doing, whether or not it runs or answers.
func (m Member) Status(ctx context.Context) client.Status { return m.statusWithin(ctx, statusTimeout) }

func (m Member) statusWithin(ctx context.Context, timeout time.Duration) client.Status {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	c := m.Client()
	defer c.Close()
	status, err := c.Status(ctx)
	if err == nil {
		return status
	}
	status = client.Status{Node: m.Name}
	if status.PID, status.Running = m.process(); status.Running {
		status.Warnings = []string{fmt.Sprintf("its process is there, but does not answer: %v", err)}
	}
	if node, err := config.ReadNode(m.Folder.Settings()); err != nil {
		status.Warnings = append(status.Warnings, err.Error())
	} else {
		status.Links = len(node.Neighbours)
	}
	return status
}

// Statuses asks some members at once.
func Statuses(ctx context.Context, members []Member) []client.Status {
	return statusesWithin(ctx, members, statusTimeout)
}

func statusesWithin(ctx context.Context, members []Member, timeout time.Duration) []client.Status {
	statuses := make([]client.Status, len(members))
	_ = each(members, func(i int, m Member) error { // which cannot fail
		statuses[i] = m.statusWithin(ctx, timeout)
		return nil
	})
	return statuses
}

func each(members []Member, do func(int, Member) error) error {
	var group errgroup.Group
	group.SetLimit(inParallel)
	for i, member := range members {
		group.Go(func() error { return do(i, member) })
	}
	return group.Wait()
}
