package plan

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/input/text"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/sys/durable"
	"github.com/zonecast/zonecast/zones"
)

// PeerOf returns the peer id of the key in a node's folder, and first makes
// both if need be.
func PeerOf(folder config.Folder) (string, error) {
	if err := durable.MkdirAll(string(folder), 0o700); err != nil {
		return "", err
	}
	obtain := config.CreateKey
	if mesh.Present(folder.Key()) {
		obtain = config.ReadKey
	}
	key, err := obtain(folder.Key())
	return key.Peer.String(), err
}

// peerAt takes a node's peer id from the peers file if there is one, and
// otherwise from its key.
func (b *Blueprint) peerAt(node zones.Node, folder config.Folder) (string, error) {
	if b.peers != nil && !mesh.Present(folder.Key()) {
		return b.peers[node], nil
	}
	id, err := PeerOf(folder)
	if err == nil && b.peers != nil && id != b.peers[node] {
		err = fmt.Errorf("%s is the key of %s, which is not what %s says: correct the list, or move the key away", folder.Key(), id, b.spec.PeersFile)
	}
	return id, err
}

// eachEntry visits the fields of every line that is more than a comment.
func eachEntry(path string, visit func(fields []string) error) error {
	const maxListSize = 8 << 20
	lines, err := text.ReadFile(path, maxListSize)
	for i, line := range lines {
		line, _, _ = strings.Cut(line, "#")
		if fields := strings.Fields(line); len(fields) > 0 {
			if err := visit(fields); err != nil {
				return fmt.Errorf("%s line %d: %w", path, i+1, err)
			}
		}
	}
	return err
}

// readPeers reads lines of a node and its peer id.
func readPeers(path string, names zones.Names) ([]string, error) {
	peers, owners := make([]string, names.Nodes()), map[peer.ID]bool{}
	err := eachEntry(path, func(fields []string) error {
		last := len(fields) - 1
		id, err := peer.Decode(fields[last])
		if err != nil || last == 0 {
			return errors.New("write a node and its peer id, as `zonecast key` prints them")
		}
		node, err := names.Parse(strings.Join(fields[:last], " "))
		if err != nil || peers[node] == id.String() { // `key >> FILE` may be run twice
			return err
		}
		if peers[node] != "" || owners[id] {
			return errors.New("that node or peer id is already listed: each node needs one key of its own")
		}
		peers[node], owners[id] = id.String(), true
		return nil
	})
	if missing := slices.Index(peers, ""); err == nil && missing >= 0 {
		err = fmt.Errorf("%s lacks node %s: list every node", path, names.Name(zones.Node(missing)))
	}
	return peers, err
}
