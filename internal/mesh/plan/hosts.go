package plan

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/zonecast/zonecast/internal/folder/revision"
	"github.com/zonecast/zonecast/internal/input/hostfile"
	"github.com/zonecast/zonecast/internal/input/topofile"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/zones"
)

const (
	loopback    = "127.0.0.1"
	defaultPort = 7400
)

// A host is a machine, with its ports settled.
type host struct {
	hostfile.Host
	folder string
	nodes  int
}

// isReserved reports that a mesh's folder may need a file of this name, so that no node or host can have it.
func isReserved(folder string) bool {
	return slices.Contains([]string{
		mesh.SettingsFile, mesh.TopologyFile, topofile.PlacesFile, InventoryFile, mesh.LockFile, pendingFile, mesh.RolloutFile, revision.RecordsFile,
		"deployed", "restart-due", "binary.cksum",
	}, strings.TrimSuffix(strings.ToLower(folder), ".new"))
}

func checkNames(names zones.Names) error {
	for n := range zones.Node(names.Nodes()) {
		if isReserved(mesh.FolderName(names.Name(n))) {
			return fmt.Errorf("a node cannot be named %s, as a file of the mesh is: rename it", names.Name(n))
		}
	}
	return nil
}

// settle fills in what a hosts file leaves out, and gives each host a folder.
func settle(listed []hostfile.Host, port int) []*host {
	hosts := make([]*host, len(listed))
	folders := map[string]bool{}
	for i, given := range listed {
		h := &host{Host: given, folder: strings.NewReplacer(":", "_", "%", "_").Replace(given.Address)}
		if _, err := netip.ParseAddr(h.Address); err == nil || h.Address == "localhost" {
			h.Listen = cmp.Or(h.Listen, h.Address) // any other name listens on all addresses
		}
		h.Port = cmp.Or(h.Port, port)
		h.ListenPort = cmp.Or(h.ListenPort, h.Port)
		for folders[h.folder] || isReserved(h.folder) {
			h.folder += "_" + strconv.Itoa(h.Port)
		}
		folders[h.folder], hosts[i] = true, h
	}
	return hosts
}
