package audit

import (
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/internal/judge/guarantee"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/zones"
)

// A survey is what each member says of itself at one time. For one that is
// down, it is what its folder says.
type survey map[zones.Node]client.Status

// survey does not wait again for a member that was hung at an earlier one.
func (a *auditor) survey(ctx context.Context, earlier survey) survey {
	s := survey{}
	maps.Copy(s, earlier)
	asked := slices.DeleteFunc(slices.Clone(a.Members), func(m mesh.Member) bool { return s[m.Node].Running && s[m.Node].Epoch == 0 })
	for i, status := range mesh.StatusesWithin(ctx, asked, max(a.options.Wait, mesh.StatusTimeout)) {
		s[asked[i].Node] = status
	}
	return s
}

func heals(s client.Status) bool { return s.Heal != "" && s.Heal != config.Off.String() }

// sortMembers tells the liars, the witnesses and the absent apart.
func (a *auditor) sortMembers(s survey) error {
	for _, status := range s {
		a.epoch = max(a.epoch, status.Epoch)
	}
	if a.epoch == 0 {
		return errors.New("no node is running: start the mesh with `zonecast up`")
	}
	liars, err := a.Liars(a.epoch)
	for node, status := range s {
		if status.Byzantine != "" {
			liars = append(liars, node)
		}
	}
	a.Byzantine, a.Absent = nodeset.Of(liars, a.options.Byzantine), slices.Clone(a.options.Dead)
	for _, member := range a.Members {
		switch {
		case nodeset.Has(a.Byzantine, member.Node):
		case s[member.Node].Epoch != a.epoch:
			a.Absent = append(a.Absent, member.Node)
		case slices.Contains(a.options.Dead, member.Node):
			return errors.New("node " + member.Name + " is named as dead, but it is running")
		default:
			a.witnesses = append(a.witnesses, member)
		}
	}
	a.Absent = nodeset.Minus(nodeset.Of(a.Absent), a.Byzantine)
	return err
}

// nodes reads the names in a status, and passes over any that are not the mesh's.
func (a *auditor) nodes(names ...string) (nodes []zones.Node) {
	for _, name := range names {
		if node, err := a.Names.Parse(name); err == nil {
			nodes = append(nodes, node)
		}
	}
	return nodes
}

// faults counts on a link being up, or healed round, only if it was so at both
// surveys: values have then had the time between them to get through.
func (a *auditor) faults(before, after survey) guarantee.Faults {
	f := guarantee.Faults{
		Byzantine: a.Byzantine, Absent: slices.Clone(a.Absent),
		Healed: map[zones.Node][]zones.Node{}, EverHealed: map[zones.Node][]zones.Node{},
	}
	for node, status := range after {
		if nodeset.Has(a.Byzantine, node) {
			if !status.Running {
				f.Absent = append(f.Absent, node)
			}
			continue
		}
		f.EverHealed[node] = nodeset.Of(a.nodes(before[node].EverHealed...), a.nodes(status.EverHealed...))
		f.Healed[node] = a.nodes(slices.DeleteFunc(slices.Clone(status.Healed), func(name string) bool {
			return !slices.Contains(before[node].Healed, name)
		})...)
	}
	f.Cut = append(a.cutLinks(before), a.cutLinks(after)...)
	a.guessAtOthers(&f, after)
	f.Heals = func(n zones.Node) bool {
		status, member := after[n]
		return !member || heals(status) || len(f.EverHealed[n]) > 0
	}
	return f
}

// guessAtOthers has the nodes of other folders, which cannot be asked, ever
// healed round each node that is known to have been down.
func (a *auditor) guessAtOthers(f *guarantee.Faults, s survey) {
	wasDown := slices.Clone(f.Absent)
	for _, neighbours := range f.EverHealed {
		wasDown = append(wasDown, neighbours...)
	}
	for _, q := range nodeset.Of(wasDown) {
		for _, p := range a.topology.Neighbours(q) {
			if _, member := s[p]; !member {
				f.EverHealed[p] = append(f.EverHealed[p], q)
			}
		}
	}
}

// cutLinks lists the links between correct nodes that are down although neither
// is absent. One whose ends disagree on the mesh is a mistake, and excuses nothing.
func (a *auditor) cutLinks(s survey) (cut [][2]zones.Node) {
	excuses := map[[2]zones.Node]bool{}
	for _, w := range a.witnesses {
		for _, link := range s[w.Node].Neighbours {
			for _, q := range a.nodes(link.Node) {
				ends := [2]zones.Node{min(w.Node, q), max(w.Node, q)}
				if link.Up || nodeset.Has(a.Absent, q) || nodeset.Has(a.Byzantine, q) {
					continue
				}
				if _, seen := excuses[ends]; !seen {
					cut, excuses[ends] = append(cut, ends), true
				}
				excuses[ends] = excuses[ends] && !link.Mismatch
			}
		}
	}
	return slices.DeleteFunc(cut, func(ends [2]zones.Node) bool { return !excuses[ends] })
}

// describe fills in what the correct members say of their healing and their gaps.
func (a *auditor) describe(s survey) {
	a.Healed, a.Cut = map[zones.Node][]zones.Node{}, a.cutLinks(s)
	for _, member := range a.Members {
		if status := s[member.Node]; status.Skipped > 0 && !nodeset.Has(a.Byzantine, member.Node) {
			a.Gapped = append(a.Gapped, member.Node)
			a.Skipped, a.SkippedAway = a.Skipped+status.Skipped, a.SkippedAway+status.SkippedAway
		}
	}
	for _, w := range a.witnesses {
		status := s[w.Node]
		if len(status.Healed) > 0 {
			a.Healed[w.Node] = a.nodes(status.Healed...)
		}
		switch unhealed := status.Links - status.LinksUp - len(status.Healed); {
		case status.Heal == "":
			a.Released = append(a.Released, w.Node)
		case unhealed > 0 && heals(status):
			a.Waiting = append(a.Waiting, w.Node)
		case unhealed > 0:
			a.HealOff = append(a.HealOff, w.Node)
		}
	}
}
