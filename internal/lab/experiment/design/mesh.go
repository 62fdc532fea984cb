package design

import (
	"fmt"
	"slices"
	"strings"

	"github.com/zonecast/zonecast/internal/mesh/plan"
)

var (
	fileKeys = []string{"topology", "positions"}
	// Hosts are settled for the whole experiment, and only if it has several does
	// it matter whether nodes are scattered.
	hostKeys = []string{"hosts", "hosts_format", "scatter"}
)

// An initSetting is spelt as on the command line.
type initSetting struct{ name, text string }

// mesh passes on to init every setting of the top table that is not our own.
func (b *builder) mesh() *Mesh {
	var fields []field
	var settings []initSetting
	for _, s := range b.settings {
		if s.table != "" || slices.Contains(ownKeys[""], s.key) || slices.Contains(hostKeys, s.key) {
			continue
		}
		f := b.field("", s.key)
		given := f.text()
		if slices.Contains(fileKeys, s.key) {
			given = b.path(f)
		} else if s.key == "peers" {
			f.fail("peers cannot be set, as each run makes keys of its own")
		}
		fields, settings = append(fields, f), append(settings, initSetting{strings.ReplaceAll(s.key, "_", "-"), given})
	}
	scatter := b.field("", "scatter")
	if scatter.set && scatter.text() != "true" && scatter.text() != "false" {
		scatter.fail("scatter is %.60q: write true or false", scatter.text())
	}
	id := fmt.Sprintf("%q %s", settings, scatter.text())
	if b.meshes[id] != nil || b.err != nil {
		return b.meshes[id]
	}
	m, err := b.initMesh(settings)
	if err != nil {
		b.blame(fields, settings, err).fail("%s", asSettings(err))
		return nil
	}
	m.Spec.Scatter, b.meshes[id] = scatter.text() == "true", m
	return m
}

func (b *builder) initMesh(settings []initSetting) (*Mesh, error) {
	var d plan.Description
	for _, s := range settings {
		if err := d.Set(s.name, s.text); err != nil {
			return nil, err
		}
	}
	spec, err := d.Spec(b.ctx, b.observer)
	if err != nil {
		return nil, err
	}
	return newMesh(spec)
}

// blame finds the setting that an error of init's is about: the last without
// which it would not arise.
func (b *builder) blame(fields []field, settings []initSetting, err error) field {
	for i, f := range slices.Backward(fields) {
		if _, without := b.initMesh(slices.Delete(slices.Clone(settings), i, i+1)); without == nil || without.Error() != err.Error() {
			return f
		}
	}
	return b.field("", "")
}
