// Package config reads and writes what a node is told: mesh.toml, node.toml and
// its key. docs/configuration.md describes every setting.
package config

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/zonecast/zonecast/internal/input/text"
	"github.com/zonecast/zonecast/protocol"
	"github.com/zonecast/zonecast/wire"
	"github.com/zonecast/zonecast/zones"
)

// Values of the settings that are a choice.
const (
	ProtocolZones = "zones"
	ProtocolFlood = "flood"

	ShapeTorus = "torus"
	ShapeGrid  = "grid"
	ShapeGraph = "graph"

	ZonesSquares = "squares"
	ZonesThick   = "thick"
)

// Mesh is the parameters on which all nodes must agree.
type Mesh struct {
	ID    string `toml:"id"`
	Epoch uint64 `toml:"epoch"`
	// Revised is the revision, or 0 for the first. Repaired is the last that was a repair.
	Revised  uint64 `toml:"revision,omitempty"`
	Repaired uint64 `toml:"repaired,omitempty"`
	Geometry
	History     int `toml:"history"`
	MaxValue    int `toml:"max_value"`
	Rate        int `toml:"rate"`
	Window      int `toml:"window"`
	WindowBytes int `toml:"window_bytes"`
}

// Geometry says which nodes, links and zones a mesh has.
type Geometry struct {
	Protocol string `toml:"protocol"`
	Shape    string `toml:"shape"`
	Size     string `toml:"size,omitempty"`
	// Zones is the family on a lattice, and a digest of the topology on a graph.
	Zones string `toml:"zones,omitempty"`
	Order int    `toml:"order,omitempty"`
}

// Lattice builds a torus or grid.
func (g Geometry) Lattice() (*zones.Lattice, error) {
	size, err := zones.ParseSize(g.Size)
	if err != nil {
		return nil, err
	}
	family, err := g.family(size)
	if err != nil {
		return nil, err
	}
	if g.Shape == ShapeGrid {
		return zones.NewGrid(size, family)
	}
	return zones.NewTorus(size, family)
}

func (g Geometry) family(size zones.Size) (zones.Family, error) {
	if err := g.Check(); err != nil || g.Protocol == ProtocolFlood {
		return nil, err
	}
	if err := oneOf("zones", g.Zones, ZonesSquares, ZonesThick); err != nil {
		return nil, err
	}
	if g.Zones == ZonesThick {
		return zones.Thick(size), nil
	}
	return zones.Squares(size, g.Order)
}

// Check refuses a protocol or shape that does not exist.
func (g Geometry) Check() error {
	if err := oneOf("protocol", g.Protocol, ProtocolZones, ProtocolFlood); err != nil {
		return err
	}
	return oneOf("shape", g.Shape, ShapeTorus, ShapeGrid, ShapeGraph)
}

func oneOf(setting, value string, choices ...string) error {
	if slices.Contains(choices, value) {
		return nil
	}
	return fmt.Errorf("%s %q is not one of %s: did you mean %q?",
		setting, value, strings.Join(choices, ", "), text.Nearest(value, choices))
}

// Revision counts from 1.
func (m Mesh) Revision() uint64 { return max(m.Revised, 1) }

// Limits returns the parameters that the protocol needs.
func (m Mesh) Limits() protocol.Limits {
	return protocol.Limits{MaxValue: m.MaxValue, History: m.History, Rate: m.Rate, Window: m.Window, WindowBytes: m.WindowBytes}
}

// Hello returns what a node of this mesh opens a link with.
func (m Mesh) Hello() wire.Hello {
	size := m.Size
	if parsed, err := zones.ParseSize(size); err == nil {
		size = parsed.String()
	}
	parameters := fmt.Appendf(nil,
		"protocol=%s\nshape=%s\nsize=%s\nzones=%s\norder=%d\nhistory=%d\nmax_value=%d\nrate=%d\nwindow=%d\nwindow_bytes=%d\n",
		m.Protocol, m.Shape, size, m.Zones, m.Order, m.History, m.MaxValue, m.Rate, m.Window, m.WindowBytes)
	if m.Revised > 0 { // so that a release that knows of none refuses the link too
		parameters = fmt.Appendf(parameters, "revision=%d\nrepaired=%d\n", m.Revised, m.Repaired)
	}
	hello := wire.Hello{Epoch: m.Epoch, Parameters: sha256.Sum256(parameters)}
	id, _ := hex.DecodeString(m.ID) // Check has seen it
	copy(hello.Mesh[:], id)
	return hello
}

// Check refuses parameters that no mesh can run with.
func (m Mesh) Check() error {
	if id, err := hex.DecodeString(m.ID); err != nil || len(id) != len(wire.Hello{}.Mesh) {
		return errors.New("id must be 32 hexadecimal digits, as init wrote it")
	}
	if m.Epoch < 1 || m.Epoch > wire.MaxSeq {
		return fmt.Errorf("epoch is %d: it counts from 1, up to %d", m.Epoch, uint64(wire.MaxSeq))
	}
	if m.Revised == 1 || m.Revised > wire.MaxSeq || m.Repaired > m.Revised {
		return errors.New("revision and repaired are for `zonecast apply` to set: put back what it wrote")
	}
	return cmp.Or(m.Limits().Check(), m.Geometry.Check())
}

type meshFile struct {
	Version int  `toml:"version"`
	Mesh    Mesh `toml:"mesh"`
}

// ReadMesh reads a mesh.toml.
func ReadMesh(path string) (Mesh, error) {
	var file meshFile
	if err := decode(path, meshVersion, &file); err != nil {
		return Mesh{}, err
	}
	if err := file.Mesh.Check(); err != nil {
		return Mesh{}, fmt.Errorf("%s: %w", path, err)
	}
	return file.Mesh, nil
}

// Encode returns the text of a mesh.toml.
func (m Mesh) Encode() []byte {
	version := formatVersion
	if m.Revised > 0 {
		version = meshVersion
	}
	return encode("# A record of this mesh's parameters. Each node reads the copy in its node.toml.\n", meshFile{version, m})
}
