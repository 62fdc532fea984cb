package plan

import (
	"cmp"
	"fmt"
	"maps"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/zones"
)

// A Deployment is a whole mesh as its controller knows it: what each node is told, and where it runs.
type Deployment struct {
	Mesh config.Mesh
	// These are the texts of files, and empty for one that the mesh lacks.
	Topology, Places, Inventory []byte
	Seats                       map[string]Seat
	// Roster has every name that the mesh has had, by its number as a source.
	Roster []string
	Layout Layout `json:"-"`
}

// ReadDeployment needs the top folder of a mesh. It goes by that, and by the word of most
// neighbours, so a node's folder that is gone or out of date misleads nobody.
func ReadDeployment(m *mesh.Mesh) (d *Deployment, err error) {
	d = &Deployment{Mesh: m.Parameters, Seats: map[string]Seat{}}
	if d.Layout, err = LayoutOf(m); err != nil {
		return nil, err
	}
	roster, err := m.Roster()
	if err != nil {
		return nil, err
	}
	if d.Inventory, err = os.ReadFile(filepath.Join(m.Dir, InventoryFile)); err != nil && !os.IsNotExist(err) {
		return nil, err
	}
	d.Roster = nodeset.Names(roster, nodeset.All(roster))
	if err := d.readSeats(m); err != nil {
		return nil, err
	}
	if err := d.findContacts(m); err != nil {
		return nil, err
	}
	return d, d.tell(d)
}

func (d *Deployment) readSeats(m *mesh.Mesh) error {
	for _, member := range m.Members {
		settings, err := config.ReadNode(member.Folder.Settings())
		host, _ := filepath.Rel(m.Dir, filepath.Dir(string(member.Folder))) // it is inside
		switch _, twice := d.Seats[member.Name]; {
		case !mesh.Present(member.Folder.Settings()):
			continue
		case err != nil:
			return fmt.Errorf("%w; or delete that file, and run `zonecast replace --node %s --keep-key`", err, member.Name)
		case settings.Mesh.ID != d.Mesh.ID || settings.Mesh.Epoch > d.Mesh.Epoch || settings.Mesh.Revision() > d.Mesh.Revision():
			return fmt.Errorf("%s is of another mesh than %s, or of a later epoch or revision: use the controller's newest folder", member.Folder, m.Dir)
		case twice:
			return fmt.Errorf("node %s has two folders in %s, one of them %s: move the wrong one away", member.Name, m.Dir, member.Folder)
		case host == ".":
			host = ""
		}
		d.Seats[member.Name] = Seat{Host: host, Settings: settings}
	}
	return nil
}

// findContacts also gives a seat to each node whose folder is gone.
func (d *Deployment) findContacts(m *mesh.Mesh) error {
	t, heard := d.Layout.Topology, map[string][]config.Neighbour{}
	for _, name := range d.Names() {
		for _, q := range d.Seats[name].Settings.Neighbours {
			if node, err := t.Parse(q.Name); err == nil {
				id, _ := q.ID() // ReadNode has checked it
				heard[t.Name(node)] = append(heard[t.Name(node)], config.Neighbour{Address: q.Address, Peer: id.String()})
			}
		}
	}
	for _, name := range nodeset.Names(t, nodeset.All(t)) {
		seat, found := d.Seats[name]
		key, _ := config.ReadKey(seat.FolderIn(m.Dir, name).Key()) // or it is on the host
		if len(heard[name]) == 0 && found && key.Peer != "" {
			heard[name] = []config.Neighbour{{Address: d.addressOf(seat), Peer: key.Peer.String()}}
		} else if len(heard[name]) == 0 {
			return fmt.Errorf("%s has neither the key of node %s nor the folder of any of its neighbours: put one of them back", m.Dir, name)
		}
		contact := commonest(heard[name], key.Peer.String())
		if seat.Address, seat.Peer = contact.Address, contact.Peer; !found {
			seat = d.seatAt(contact.Address, d.hostAt(contact.Address))
			seat.Peer, seat.Gone = contact.Peer, true
		}
		d.Seats[name] = seat
	}
	return nil
}

// addressOf is for a node that no neighbour is left to name.
func (d *Deployment) addressOf(seat Seat) string {
	for _, line := range inventoryLines(d.Inventory) {
		if line.folder == seat.Host && portOf(seat.Settings.Listen) > 0 {
			return net.JoinHostPort(line.Address, strconv.Itoa(portOf(seat.Settings.Listen)))
		}
	}
	return seat.Settings.Listen
}

// commonest leaves a tie to the node's own key.
func commonest(contacts []config.Neighbour, own string) config.Neighbour {
	votes := map[config.Neighbour]int{}
	for _, c := range contacts {
		if votes[c] += 2; c.Peer == own && votes[c] == 2 {
			votes[c]++
		}
	}
	return slices.MaxFunc(contacts, func(a, b config.Neighbour) int { return cmp.Compare(votes[a], votes[b]) })
}

// Names lists the nodes in the order of their numbers.
func (d *Deployment) Names() []string {
	return slices.DeleteFunc(slices.Clone(d.Roster), func(name string) bool { return !d.Has(name) })
}

// Has reports whether a node is in the mesh now.
func (d *Deployment) Has(name string) bool {
	_, found := d.Seats[name]
	return found
}

// Hosts lists the folders of the hosts, or else just the empty name.
func (d *Deployment) Hosts() []string {
	hosts := map[string]bool{}
	for _, seat := range d.Seats {
		hosts[seat.Host] = true
	}
	return slices.Sorted(maps.Keys(hosts))
}

// Neighbours names those of a node, and none for one that the mesh lacks.
func (d *Deployment) Neighbours(name string) (names []string) {
	for _, q := range d.Seats[name].Settings.Neighbours {
		names = append(names, q.Name)
	}
	return names
}

// SetPeer gives a node another key, and tells its neighbours.
func (d *Deployment) SetPeer(name, peer string) {
	seat := d.Seats[name]
	seat.Peer, seat.Address = peer, withoutPeer(seat.Address)
	d.Seats[name] = seat
	for _, neighbour := range d.Neighbours(name) {
		theirs := d.Seats[neighbour].Settings.Neighbours
		for i, q := range theirs {
			if q.Name == name {
				theirs[i] = config.Neighbour{Name: name, Address: withoutPeer(q.Address), Peer: peer}
			}
		}
	}
}

// tell writes the mesh into every node's settings, and into its files. Where a neighbour
// is as it was, it keeps the address that the node has, which may be a way of its own.
func (d *Deployment) tell(before *Deployment) (err error) {
	t := d.Layout.Topology
	for node := range zones.Node(t.Nodes()) {
		name := t.Name(node)
		seat := d.Seats[name]
		settings := &seat.Settings
		known := settings.Neighbours
		if settings.Mesh != before.Mesh {
			known = nil
		}
		settings.Name, settings.Mesh, settings.Neighbours = name, d.Mesh, nil
		for _, q := range nodeset.Names(t, t.Neighbours(node)) {
			far := d.Seats[q]
			entry := config.Neighbour{Name: q, Address: far.Address, Peer: far.Peer}
			if i := slices.IndexFunc(known, func(n config.Neighbour) bool { return knownAs(n, far.Peer) }); i >= 0 && far.Address == before.Seats[q].Address {
				entry.Address, entry.Peer = known[i].Address, known[i].Peer
			}
			settings.Neighbours = append(settings.Neighbours, entry)
		}
		if err := d.place(settings); err != nil {
			return fmt.Errorf("node %s: %w", name, err)
		}
		d.Seats[name] = seat
	}
	d.Topology, d.Places, err = d.Layout.files()
	return err
}

func knownAs(q config.Neighbour, peer string) bool {
	id, err := q.ID()
	return err == nil && id.String() == peer
}

func (d *Deployment) place(settings *config.Node) error {
	if settings.Sources, settings.Zones, settings.Detours = nil, nil, ""; d.Mesh.Shape != config.ShapeGraph {
		return nil
	}
	settings.Sources = d.Roster
	err := settings.PlaceOn(d.Layout.Topology)
	if !settings.Heals() {
		settings.Detours = ""
	}
	return err
}
