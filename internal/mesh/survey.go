package mesh

import (
	"fmt"
	"slices"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/internal/input/text"
	"github.com/zonecast/zonecast/internal/judge/guarantee"
	"github.com/zonecast/zonecast/zones"
)

// A Survey is what some members say of themselves at one time. For one that is
// down, it is what its folder says. Whatever predicts a running mesh goes by its Faults.
type Survey struct {
	Topology zones.Topology
	Statuses map[zones.Node]client.Status
	// A member is present if it answers in this mesh, epoch and revision.
	Mesh            string
	Epoch, Revision uint64
}

// Survey takes the statuses of the first so many members. Its epoch and revision are the
// newest that any of them is in, or 0 if none answers.
func (m *Mesh) Survey(t zones.Topology, statuses []client.Status) Survey {
	s := Survey{Topology: t, Statuses: map[zones.Node]client.Status{}, Mesh: m.Parameters.ID}
	for i, status := range statuses {
		if s.Statuses[m.Members[i].Node] = status; status.Mesh == s.Mesh {
			s.Epoch = max(s.Epoch, status.Epoch)
		}
	}
	for _, status := range statuses {
		if status.Mesh == s.Mesh && status.Epoch == s.Epoch {
			s.Revision = max(s.Revision, status.Revision, 1)
		}
	}
	return s
}

// HalfDone says in a line how far a change has got that some running nodes have yet to follow, or else nothing.
func (m *Mesh) HalfDone(statuses []client.Status) string {
	newest := max(m.Survey(nil, statuses).Revision, m.Parameters.Revision())
	var late []string
	for _, status := range statuses {
		if status.Mesh == m.Parameters.ID && (max(status.Revision, 1) < newest || status.Left) {
			late = append(late, status.Node)
		}
		for _, link := range status.Neighbours {
			if _, err := m.Member(link.Node); err != nil && link.Late && !link.Evicted && max(status.Revision, 1) == newest {
				late = append(late, link.Node)
			}
		}
	}
	switch slices.Sort(late); {
	case len(late) > 0:
		return fmt.Sprintf("A change is half done, and these nodes wait for it: %s. `zonecast apply` finishes it.", text.List(slices.Compact(late)))
	case CheckSettled(m.Dir) != nil:
		return "A change is half done. `zonecast apply` finishes it."
	}
	return ""
}

// Present reports whether a node has been asked, and takes part.
func (s Survey) Present(n zones.Node) bool {
	return s.Statuses[n].Mesh == s.Mesh && s.Statuses[n].Epoch == s.Epoch && max(s.Statuses[n].Revision, 1) >= s.Revision
}

// Heals reports whether a status is that of a node with healing on.
func Heals(s client.Status) bool { return s.Heal != "" && s.Heal != config.Off.String() }

// Avowed lists the nodes that say that they are Byzantine.
func (s Survey) Avowed() (liars []zones.Node) {
	for n, status := range s.Statuses {
		if status.Byzantine != "" {
			liars = append(liars, n)
		}
	}
	return nodeset.Of(liars)
}

// Faults adds what the survey shows to the liars and the dead that are known
// otherwise. A node that has not been asked is taken to run, and to relay detours.
// It is not counted on to have healed, but may have round any node that has been down.
// A mesh that is wholly stopped is taken as it will be once it is started.
func (s Survey) Faults(liars, dead []zones.Node) guarantee.Faults {
	f := guarantee.Faults{Byzantine: nodeset.Of(liars), Absent: slices.Clone(dead), Now: guarantee.Healing{}, Ever: guarantee.Healing{}}
	for n := range s.Statuses {
		if !s.Present(n) && s.Epoch > 0 {
			f.Absent = append(f.Absent, n)
		}
	}
	f.Absent = nodeset.Of(f.Absent)
	wasDown := slices.Clone(f.Absent)
	for n, status := range s.Statuses {
		if !nodeset.Has(f.Byzantine, n) {
			s.addHealing(f.Now, n, status.Healed, status.WidenedZones)
			wasDown = append(wasDown, s.addHealing(f.Ever, n, slices.Concat(status.Healed, status.EverHealed), status.EverWidened)...)
		}
	}
	for _, q := range nodeset.Of(wasDown) {
		for _, p := range s.Topology.Neighbours(q) {
			if _, asked := s.Statuses[p]; !asked {
				f.Ever.Add(p, q, guarantee.EveryZone)
			}
		}
	}
	f.Cut, f.Heals = s.cutLinks(f), func(n zones.Node) bool {
		status, asked := s.Statuses[n]
		return !asked || Heals(status) || len(f.Ever[n]) > 0
	}
	return f
}

// addHealing passes over any name that is not the mesh's.
func (s Survey) addHealing(h guarantee.Healing, n zones.Node, healed []string, widened map[string][]string) (neighbours []zones.Node) {
	for _, name := range healed {
		q, err := s.Topology.Parse(name)
		if err != nil {
			continue
		}
		if h.Add(n, q, widened[name]...); s.Statuses[n].HealLone == "" { // an older release, or it has since turned healing off
			h.Add(n, q, guarantee.EveryZone)
		}
		neighbours = append(neighbours, q)
	}
	return neighbours
}

// cutLinks lists those that a correct node has down although the other end is not
// absent. A link to a liar counts only if it is refused. One whose ends disagree on
// the mesh is a mistake, and excuses nothing.
func (s Survey) cutLinks(f guarantee.Faults) (cut [][2]zones.Node) {
	var mistakes [][2]zones.Node
	for p, status := range s.Statuses {
		if !s.Present(p) || nodeset.Has(f.Byzantine, p) {
			continue
		}
		for _, link := range status.Neighbours {
			q, err := s.Topology.Parse(link.Node)
			switch ends := [2]zones.Node{min(p, q), max(p, q)}; {
			case err != nil || link.Up || nodeset.Has(f.Absent, q) || nodeset.Has(f.Byzantine, q) && !link.Evicted:
			case link.Mismatch && !link.Evicted:
				mistakes = append(mistakes, ends)
			default:
				cut = append(cut, ends)
			}
		}
	}
	slices.SortFunc(cut, func(a, b [2]zones.Node) int { return slices.Compare(a[:], b[:]) })
	return slices.DeleteFunc(slices.Compact(cut), func(ends [2]zones.Node) bool { return slices.Contains(mistakes, ends) })
}

// Evicted lists the nodes that some neighbour refuses.
func (s Survey) Evicted() (evicted []zones.Node) {
	for p, status := range s.Statuses {
		for _, link := range status.Neighbours {
			if q, err := s.Topology.Parse(link.Node); err == nil && link.Evicted && s.Present(p) {
				evicted = append(evicted, q)
			}
		}
	}
	return nodeset.Of(evicted)
}
