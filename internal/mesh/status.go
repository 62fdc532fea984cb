package mesh

import (
	"context"
	"fmt"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/folder/lock"
)

const (
	// inParallel bounds the connections that are open to members at once.
	inParallel = 16
	// StatusTimeout is how long a member gets to answer.
	StatusTimeout = 3 * time.Second
)

// Process returns the holder of the member's folder.
func (m Member) Process() (pid int, running bool) {
	pid, running, _ = lock.Holder(m.Folder.Lock())
	return pid, running
}

// Status says how the member is doing, whether or not it runs or answers.
func (m Member) Status(ctx context.Context) client.Status { return m.StatusWithin(ctx, StatusTimeout) }

// StatusWithin is [Member.Status] with another time limit.
func (m Member) StatusWithin(ctx context.Context, timeout time.Duration) client.Status {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	c := m.Client()
	defer c.Close()
	status, err := c.Status(ctx)
	if err == nil {
		return status
	}
	status = client.Status{Node: m.Name}
	if status.PID, status.Running = m.Process(); status.Running {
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
	return StatusesWithin(ctx, members, StatusTimeout)
}

// StatusesWithin is [Statuses] with another time limit.
func StatusesWithin(ctx context.Context, members []Member, timeout time.Duration) []client.Status {
	statuses := make([]client.Status, len(members))
	_ = Each(members, func(i int, m Member) error { // which cannot fail
		statuses[i] = m.StatusWithin(ctx, timeout)
		return nil
	})
	return statuses
}

// Each visits the members, a few at a time, and returns the first error.
func Each(members []Member, do func(int, Member) error) error {
	var group errgroup.Group
	group.SetLimit(inParallel)
	for i, member := range members {
		group.Go(func() error { return do(i, member) })
	}
	return group.Wait()
}
