package main

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/mesh/site"
)

func packFolder(c *cli.Context) error {
	release, err := lockFolder(c)
	if err != nil {
		return err
	}
	defer release()
	delivery, err := site.PackWhole(c.String("dir"))
	if err != nil {
		return err
	}
	return printJSON(delivery)
}

// recordDeployed keeps the notes of a folder that has changed since it was packed, as the host may lack some.
func recordDeployed(c *cli.Context) error {
	dir := c.String("dir")
	reach, err := readJSON[site.Reach]("the way to a host")
	if err != nil {
		return err
	}
	route, err := reach.Route(dir)
	if err != nil {
		return err
	}
	release, err := lockFolder(c)
	if err != nil {
		return err
	}
	defer release()
	delivery, err := site.Pack(dir)
	if err != nil {
		return err
	}
	changed, err := site.WriteRoute(dir, route)
	if err != nil {
		return err
	}
	line, _ := json.Marshal(delivery) // it has been printed before
	if c.IsSet("delivery") && c.String("delivery") != fmt.Sprintf("%x", sha256.Sum256(line)) {
		return fmt.Errorf("%s has changed since it was sent to its host: run the playbook again", dir)
	}
	if err := site.Delivered(dir); err != nil {
		return err
	}
	return printJSON(changeReport{Changed: changed})
}

func recordRoutes(c *cli.Context) error {
	hosts, err := readJSON[map[string]site.Reach]("the ways to the hosts")
	if err != nil {
		return err
	}
	release, err := lockFolder(c)
	if err != nil {
		return err
	}
	defer release()
	if !mesh.Exists(c.String("dir")) {
		return fmt.Errorf("%s holds no mesh: use the inventory that `zonecast init` wrote", c.String("dir"))
	}
	changed, err := site.RecordRoutes(c.String("dir"), hosts)
	if err != nil {
		return err
	}
	return printJSON(changeReport{Changed: changed})
}

func listNodes(c *cli.Context) error {
	_, members, err := openMembers(c)
	for _, member := range members {
		fmt.Println(member.Name)
	}
	return err
}
