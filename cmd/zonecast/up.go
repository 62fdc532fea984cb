package main

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/zonecast/zonecast/byzantine"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/mesh/launch"
	"github.com/zonecast/zonecast/zones/analysis"
)

func upCommand() *cli.Command {
	return &cli.Command{
		Name: "up", Category: running, Usage: "start a mesh's nodes, after init if the folder is new",
		Description: examples("zonecast up --size 8", "zonecast up --size 10 --byzantine 5,5=forge --byzantine 6,6=forge+stall --detach",
			"zonecast up --size 16 --random-byzantine 4 --seed 7"),
		Flags: slices.Concat(initFlags(), placementFlags(), logFlags(), []cli.Flag{
			&cli.BoolFlag{Name: "detach", Usage: "return once the mesh is ready, and leave it running"},
			dirFlag(), nodeFlag(), jsonFlag(),
		}),
		Action: up,
	}
}

func up(c *cli.Context) error {
	if err := setUpLogging(c); err != nil {
		return err
	}
	if err := initOrMatch(c); err != nil {
		return err
	}
	m, members, err := openMembers(c)
	if err != nil {
		return err
	}
	placement, err := placementIn(c, m, members)
	if err != nil {
		return err
	}
	self, err := os.Executable()
	if err != nil {
		return err
	}
	step, finish := progressBar("starting nodes")
	fleet, err := launch.Up(c.Context, m, members, launch.Options{Executable: self, Arguments: logArguments(c), Byzantine: placement, Progress: step})
	if finish(); err != nil {
		return err
	}
	if !c.Bool("detach") {
		defer fleet.Stop()
	}
	if err := reportUp(c, m, len(members), fleet.Size(), placement); err != nil || c.Bool("detach") {
		return err
	}
	return attend(c, fleet)
}

func placementIn(c *cli.Context, m *mesh.Mesh, members []mesh.Member) (byzantine.Placement, error) {
	if !c.IsSet("byzantine") && !c.IsSet("random-byzantine") {
		return byzantine.Placement{}, nil
	}
	topology, err := m.Topology()
	if err != nil {
		return nil, err
	}
	return placementOf(c, topology, mesh.Nodes(members))
}

func reportUp(c *cli.Context, m *mesh.Mesh, nodes, started int, placement byzantine.Placement) error {
	liars := map[string]string{}
	var described []string
	for _, node := range placement.Nodes() {
		liars[m.Names.Name(node)] = placement[node].String()
		described = append(described, m.Names.Name(node)+"="+placement[node].String())
	}
	if c.Bool("json") {
		return printJSON(struct {
			Nodes     int               `json:"nodes"`
			Started   int               `json:"started"`
			Byzantine map[string]string `json:"byzantine"`
		}{nodes, started, liars})
	}
	fmt.Printf("Ready: %s running, %d of them just started.\n", counted(nodes, "node"), started)
	if len(described) > 0 {
		fmt.Println("Byzantine:", strings.Join(described, " "))
	}
	if guarantee, err := summarise(c, m); err != nil {
		warn(err.Error()) // the mesh is up all the same
	} else if guarantee != "" {
		fmt.Println(guarantee)
	}
	return nil
}

// summarise says what is guaranteed, given all who have lied in this epoch.
func summarise(c *cli.Context, m *mesh.Mesh) (string, error) {
	liars, err := m.Liars(m.Parameters.Epoch)
	if err != nil || len(liars) == 0 {
		return "", err
	}
	topology, err := m.Topology()
	if err != nil {
		return "", err
	}
	summary, err := analysis.New(topology).Summarise(c.Context, liars)
	if err != nil {
		return "", err
	}
	return summary.Describe(topology), nil
}

// attend stays until Ctrl-C, or until no process is left.
func attend(c *cli.Context, fleet *launch.Fleet) error {
	if fleet.Size() > 0 {
		fmt.Fprintln(os.Stderr, "Ctrl-C stops the nodes that were just started.")
	}
	for range fleet.Size() {
		select {
		case <-c.Done():
			return nil
		case exit := <-fleet.Exits():
			if exit.Err != nil {
				warn(fmt.Sprintf("node %s has ended (%v): see %s", exit.Member.Name, exit.Err, exit.Member.Folder.Log()))
			}
		}
	}
	return nil
}
