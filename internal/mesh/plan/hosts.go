package plan

import (
	"cmp"
	"net/netip"
	"strconv"
	"strings"

	"github.com/zonecast/zonecast/internal/folder/revision"
	"github.com/zonecast/zonecast/internal/input/hostfile"
	"github.com/zonecast/zonecast/internal/input/topofile"
	"github.com/zonecast/zonecast/internal/mesh"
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

// settle fills in what a hosts file leaves out, and gives each host a folder.
func settle(listed []hostfile.Host, port int) []*host {
	hosts := make([]*host, len(listed))
	folders := map[string]bool{}
	for _, file := range []string{mesh.SettingsFile, mesh.TopologyFile, topofile.PlacesFile, InventoryFile, mesh.LockFile, pendingFile, mesh.RolloutFile, revision.RecordsFile, "deployed"} {
		folders[file] = true
	}
	for i, given := range listed {
		h := &host{Host: given, folder: strings.NewReplacer(":", "_", "%", "_").Replace(given.Address)}
		if _, err := netip.ParseAddr(h.Address); err == nil || h.Address == "localhost" {
			h.Listen = cmp.Or(h.Listen, h.Address) // any other name listens on all addresses
		}
		h.Port = cmp.Or(h.Port, port)
		h.ListenPort = cmp.Or(h.ListenPort, h.Port)
		for folders[h.folder] {
			h.folder += "_" + strconv.Itoa(h.Port)
		}
		folders[h.folder], hosts[i] = true, h
	}
	return hosts
}
