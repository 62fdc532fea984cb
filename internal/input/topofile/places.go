package topofile

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/zonecast/zonecast/internal/sys/format"
)

const (
	// PlacesFile is where a mesh's folder keeps its [Places]. It is apart from
	// the topology, as nodes need not agree on it.
	PlacesFile    = "places.json"
	placesVersion = 1
	maxLabelBytes = 256
)

// Places are the labels and positions of nodes, by name. Any may be missing.
type Places struct {
	// Geographic is set if positions are a longitude and a latitude, in
	// degrees. Otherwise they are x and y, with y upwards.
	Geographic bool                  `json:"geographic,omitempty"`
	Positions  map[string][2]float64 `json:"positions,omitempty"`
	// Labels holds those that differ from the name. They are any text.
	Labels map[string]string `json:"labels,omitempty"`
}

// Empty reports whether there is nothing to keep.
func (p Places) Empty() bool { return len(p.Positions) == 0 && len(p.Labels) == 0 }

// Label returns what to call a node in a picture.
func (p Places) Label(name string) string { return cmp.Or(p.Labels[name], name) }

func (n node) onEarth() bool {
	return n.longitude.known && n.latitude.known && max(n.latitude.value, -n.latitude.value) <= 90 && max(n.longitude.value, -n.longitude.value) <= 360
}

func (d *draft) places(kept []int, names []string) Places {
	p := Places{slices.ContainsFunc(d.nodes, node.onEarth), map[string][2]float64{}, map[string]string{}}
	wordings := d.wordings()
	for _, i := range kept {
		n := d.nodes[i]
		if label := shortened(cmp.Or(n.label, wordings[i]), maxLabelBytes); normalised(label) != names[i] {
			p.Labels[names[i]] = label
		}
		if n.onEarth() {
			p.Positions[names[i]] = [2]float64{n.longitude.value, n.latitude.value}
		} else if !p.Geographic && n.x.known && n.y.known {
			p.Positions[names[i]] = [2]float64{n.x.value, n.y.value}
		}
	}
	return p
}

type placesFile struct {
	Version int `json:"version"`
	Places
}

// Encode returns the text of a [PlacesFile].
func (p Places) Encode() []byte {
	out, _ := json.Marshal(placesFile{placesVersion, p}) // positions are finite
	return append(out, '\n')
}

// ReadPlaces reads those in a mesh's folder, which need not have any.
func ReadPlaces(dir string) (Places, error) {
	path := filepath.Join(dir, PlacesFile)
	stored, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return Places{}, nil
	} else if err != nil {
		return Places{}, err
	}
	var file placesFile
	if err := json.Unmarshal(stored, &file); err != nil {
		return Places{}, fmt.Errorf("%s: %w: delete it, to do without labels and positions", path, err)
	}
	return file.Places, format.Check(path, file.Version, placesVersion)
}
