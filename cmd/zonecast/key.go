package main

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/mesh/plan"
	"github.com/zonecast/zonecast/zones"
)

type peerReport struct {
	Node string `json:"node,omitempty"`
	Peer string `json:"peer"`
}

func keyCommand() *cli.Command {
	return &cli.Command{
		Name: "key", Category: running, Usage: "print a node's peer id, and first make its key if it has none",
		Description: examples("zonecast key --node 3,4 >> peers.txt", "zonecast init --size 8 --hosts hosts.txt --peers peers.txt"),
		Flags:       []cli.Flag{dirFlag(), nodeFlag(), jsonFlag()},
		Action: func(c *cli.Context) error {
			release, err := lockForKey(c)
			if err != nil {
				return err
			}
			defer release()
			name, folder, err := keyFolder(c)
			if err != nil {
				return err
			}
			peer, err := plan.PeerOf(folder)
			if err != nil {
				return err
			}
			if c.Bool("json") {
				return printJSON(peerReport{name, peer})
			}
			fmt.Println(strings.TrimSpace(name + " " + peer))
			return nil
		},
	}
}

// lockForKey keeps a key out of the hands of an init that could take it back.
// A mesh that is whole needs no lock.
func lockForKey(c *cli.Context) (release func(), err error) {
	dir, unfinished := plan.Unfinished(c.String("dir"))
	if !unfinished {
		if dir = c.String("dir"); mesh.Exists(dir) {
			return func() {}, nil
		}
	}
	if release, err = lockAt(c, dir); err != nil {
		return nil, err
	}
	if err := plan.TakeBack(dir); err != nil {
		release()
		return nil, err
	}
	return release, nil
}

// keyFolder also works before there is a mesh, which is when keys are made.
func keyFolder(c *cli.Context) (name string, folder config.Folder, err error) {
	if mesh.Exists(c.String("dir")) {
		_, member, err := openMember(c)
		return member.Name, member.Folder, err
	}
	if !c.IsSet("node") && !c.IsSet("dir") {
		return "", "", usagef("whose key? Give --node, or --dir with a node's folder")
	}
	if !c.IsSet("node") {
		return "", config.Folder(c.String("dir")), nil
	}
	name = strings.Join(strings.Fields(c.String("node")), "")
	return name, config.Folder(filepath.Join(c.String("dir"), mesh.FolderName(name))), usage(zones.CheckName(name))
}
