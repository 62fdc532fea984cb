package main

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/sys/sleep"
)

// listEvicted speaks for nodes on other hosts, which do not know why their links are down.
func listEvicted(c *cli.Context) error {
	_, members, err := openMembers(c)
	for _, status := range mesh.Statuses(c.Context, members) {
		for _, link := range status.Neighbours {
			if link.Evicted {
				fmt.Println(link.Node)
			}
		}
	}
	return err
}

// awaitLinks excuses the nodes that are named on standard input.
func awaitLinks(c *cli.Context) error {
	const poll = 250 * time.Millisecond
	names, err := io.ReadAll(os.Stdin)
	if err != nil {
		return err
	}
	_, members, err := openMembers(c)
	if err != nil {
		return err
	}
	evicted := strings.Fields(string(names))
	members = slices.DeleteFunc(members, func(m mesh.Member) bool { return slices.Contains(evicted, m.Name) })
	for giveUp := time.Now().Add(c.Duration("wait")); ; {
		if err := missingLink(mesh.Statuses(c.Context, members), evicted); err == nil || time.Now().After(giveUp) {
			return err
		} else if !sleep.For(c.Context, poll) {
			return c.Err()
		}
	}
}

func missingLink(statuses []client.Status, evicted []string) error {
	for _, status := range statuses {
		if !status.Running {
			return fmt.Errorf("node %s is not running", status.Node)
		} else if status.Epoch == 0 {
			return fmt.Errorf("node %s does not answer", status.Node)
		}
		for _, link := range status.Neighbours {
			if !link.Up && !slices.Contains(evicted, link.Node) {
				return fmt.Errorf("node %s has no link to %s%s", status.Node, link.Node, strings.TrimSuffix(": "+link.Problem, ": "))
			}
		}
	}
	return nil
}
