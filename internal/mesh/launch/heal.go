package launch

import (
	"errors"
	"fmt"
	"reflect"
	"time"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/sys/durable"
)

// Healing is a change to a node's waits. A nil Heal, or a zero Lone, stays as it is.
type Healing struct {
	Heal *config.Wait
	Lone time.Duration
}

// SetHealing writes a change into the settings of some members, which use it
// from their next start. It returns those that changed, and changes none unless
// all can be. It is safe to run again.
func SetHealing(m *mesh.Mesh, members []mesh.Member, change Healing) (changed []mesh.Member, err error) {
	var texts [][]byte
	for _, member := range members {
		text, err := withHealing(m, member, change)
		if err != nil {
			return nil, fmt.Errorf("node %s: %w", member.Name, err)
		} else if text != nil {
			changed, texts = append(changed, member), append(texts, text)
		}
	}
	return changed, mesh.Each(changed, func(i int, member mesh.Member) error {
		return durable.WriteFile(member.Folder.Settings(), texts[i], 0o600)
	})
}

// withHealing returns a member's new node.toml, or nil if the old one will do.
func withHealing(m *mesh.Mesh, member mesh.Member, change Healing) ([]byte, error) {
	before, err := config.ReadNode(member.Folder.Settings())
	if err != nil {
		return nil, err
	}
	node := before
	if change.Heal != nil {
		node.Heal = *change.Heal
	}
	switch {
	case node.Heal == config.Off && change.Lone != 0:
		return nil, errors.New("heal is off there, so --lone would have no effect: add --set 5s")
	case node.Heal == config.Off:
		node.HealFirst, node.HealLone, node.Detours = 0, 0, "" // so that the first release can read the file again
	case change.Lone != 0:
		node.SetLoneWait(change.Lone)
	}
	if node.Heals() && node.Mesh.Shape == config.ShapeGraph {
		if node.Detours, err = detoursOf(m, node); err != nil {
			return nil, err
		}
	}
	if err := node.Check(); err != nil || reflect.DeepEqual(node, before) {
		return nil, err
	}
	return node.Encode(), nil
}

func detoursOf(m *mesh.Mesh, node config.Node) (config.Detours, error) {
	graph, err := m.Topology()
	if err != nil && node.Detours != "" {
		return node.Detours, nil
	} else if err != nil {
		return "", fmt.Errorf("its detours come from the whole graph, so give the mesh's folder, which has %s: %w", mesh.TopologyFile, err)
	}
	placed := node
	if err := placed.PlaceOn(graph); err != nil || !reflect.DeepEqual(placed.Zones, node.Zones) || !reflect.DeepEqual(placed.Sources, node.Sources) {
		return "", fmt.Errorf("its neighbours or zones are not those of %s: restore the file that init wrote", mesh.TopologyFile)
	}
	return placed.Detours, nil
}
