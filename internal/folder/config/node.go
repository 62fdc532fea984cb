package config

import (
	"fmt"
	"net"
	"strconv"

	"github.com/libp2p/go-libp2p/core/peer"
)

// Node is one node's settings.
type Node struct {
	Name   string `toml:"node"`
	Listen string `toml:"listen"`
	// API and Metrics are optional TCP addresses.
	API     string `toml:"api,omitempty"`
	Metrics string `toml:"metrics,omitempty"`
	// Sources and Zones are given on a graph, where they cannot be derived.
	Sources    []string    `toml:"sources,omitempty"`
	Mesh       Mesh        `toml:"mesh"`
	Neighbours []Neighbour `toml:"neighbours"`
	Zones      []Zone      `toml:"zones,omitempty"`
}

// A Neighbour is where to find a neighbour, and how to know it.
type Neighbour struct {
	Name    string `toml:"node"`
	Address string `toml:"address"`
	Peer    string `toml:"peer"`
}

// A Zone is one of a graph node's myCtr.
type Zone struct {
	Name   string   `toml:"name"`
	Core   []string `toml:"core"`
	Border []string `toml:"border"`
}

type nodeFile struct {
	Version int `toml:"version"`
	Node
}

// ReadNode reads a node.toml and checks it.
func ReadNode(path string) (Node, error) {
	var file nodeFile
	if err := decode(path, &file); err != nil {
		return Node{}, err
	}
	if err := file.check(); err != nil {
		return Node{}, fmt.Errorf("%s: %w", path, err)
	}
	return file.Node, nil
}

// Encode returns the text of a node.toml.
func (n Node) Encode() []byte {
	return encode("# One zonecast node. [mesh] must be the same at every node.\n", nodeFile{formatVersion, n})
}

func (n Node) check() error {
	if err := n.Mesh.Check(); err != nil {
		return err
	}
	if err := checkAddress("listen", n.Listen); err != nil {
		return err
	}
	for setting, address := range map[string]string{"api": n.API, "metrics": n.Metrics} {
		if err := checkAddress(setting, address); err != nil && address != "" {
			return err
		}
	}
	seen := map[peer.ID]string{}
	for _, q := range n.Neighbours {
		if err := checkAddress(fmt.Sprintf("the address of neighbour %q", q.Name), q.Address); err != nil {
			return err
		}
		id, err := peer.Decode(q.Peer)
		if err != nil {
			return fmt.Errorf("the peer of neighbour %q is not a peer id: copy it from `zonecast key` at that node", q.Name)
		}
		if twin, taken := seen[id]; taken {
			return fmt.Errorf("neighbours %q and %q have the same peer id: each node needs a key of its own", twin, q.Name)
		}
		seen[id] = q.Name
	}
	return nil
}

func checkAddress(setting, address string) error {
	_, port, _ := net.SplitHostPort(address)
	if number, err := strconv.ParseUint(port, 10, 16); err != nil || number == 0 {
		return fmt.Errorf("%s is %q: write host:port, such as 127.0.0.1:7400 or [::1]:7400", setting, address)
	}
	return nil
}
