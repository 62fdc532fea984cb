package plan

import (
	"bytes"
	"cmp"
	"fmt"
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

	// InventoryFile is in the folder of a mesh with hosts.
	InventoryFile = "inventory.ini"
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
	for _, file := range []string{mesh.SettingsFile, mesh.TopologyFile, topofile.PlacesFile, InventoryFile, mesh.LockFile, pendingFile, mesh.RolloutFile, revision.RecordsFile} {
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

// inventory lists the hosts for scripts/testbed.yml.
func inventory(hosts []*host) []byte {
	out := bytes.NewBufferString("[zonecast_hosts]\n")
	for _, h := range hosts {
		fmt.Fprintf(out, "%s ansible_host=%s", h.folder, h.Address)
		if h.User != "" {
			fmt.Fprintf(out, " ansible_user=%s", h.User)
		}
		if h.SSHPort != 0 {
			fmt.Fprintf(out, " ansible_port=%d", h.SSHPort)
		}
		out.WriteByte('\n')
	}
	return out.Bytes()
}
