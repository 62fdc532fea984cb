package audit

import (
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/internal/judge/guarantee"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/sys/sleep"
	"github.com/zonecast/zonecast/zones"
)

// survey does not wait again for a member that was hung at an earlier one.
func (a *auditor) survey(ctx context.Context, earlier mesh.Survey) mesh.Survey {
	statuses := make([]client.Status, len(a.Members))
	_ = mesh.Each(a.Members, func(i int, m mesh.Member) error { // which cannot fail
		if statuses[i] = earlier.Statuses[m.Node]; !statuses[i].Running || statuses[i].Epoch > 0 {
			statuses[i] = m.StatusWithin(ctx, max(a.options.Wait, mesh.StatusTimeout))
		}
		return nil
	})
	return a.Survey(a.topology, statuses)
}

// firstSurvey gives reports of cuts the time to get round their borders.
func (a *auditor) firstSurvey(ctx context.Context) mesh.Survey {
	patience, cancel := context.WithTimeout(ctx, a.options.Wait)
	defer cancel()
	s := a.survey(ctx, mesh.Survey{})
	for len(s.Faults(slices.Concat(s.Avowed(), a.options.Byzantine), a.options.Dead).Unsettled(a.topology)) > 0 && sleep.For(patience, 5*pollEvery) {
		s = a.survey(ctx, s)
	}
	return s
}

// sortMembers tells the liars, the witnesses and the absent apart.
func (a *auditor) sortMembers(s mesh.Survey) error {
	if a.epoch = s.Epoch; a.epoch == 0 {
		return errors.New("no node is running: start the mesh with `zonecast up`")
	}
	liars, err := a.Liars(a.epoch)
	f := s.Faults(slices.Concat(liars, s.Avowed(), a.options.Byzantine), a.options.Dead)
	a.Byzantine, a.Absent = f.Byzantine, nodeset.Minus(f.Absent, f.Byzantine)
	for _, member := range a.Members {
		switch {
		case nodeset.Has(a.Byzantine, member.Node) || !s.Present(member.Node):
		case slices.Contains(a.options.Dead, member.Node):
			return errors.New("node " + member.Name + " is named as dead, but it is running")
		default:
			a.witnesses = append(a.witnesses, member)
		}
	}
	return err
}

// faults counts on a link being up, or healed round, only if it was so at both
// surveys: values have then had the time between them to get through.
func (a *auditor) faults(before, after mesh.Survey) guarantee.Faults {
	earlier, f := before.Faults(a.Byzantine, a.Absent), after.Faults(a.Byzantine, a.Absent)
	f.Absent, f.Cut = nodeset.Union(earlier.Absent, f.Absent), append(earlier.Cut, f.Cut...)
	f.Now, f.Ever = earlier.Now.On(f.Now), f.Ever.AddAll(earlier.Ever)
	return f
}

// describe fills in what the correct members say of their healing and their gaps.
func (a *auditor) describe(s mesh.Survey) {
	f := s.Faults(a.Byzantine, a.Absent)
	a.Healed, a.Cut, a.Widened, a.EverWidened = map[zones.Node][]zones.Node{}, f.Cut, f.Now.Widened(), f.Ever.Widened()
	for _, member := range a.Members {
		if status := s.Statuses[member.Node]; status.Skipped > 0 && !nodeset.Has(a.Byzantine, member.Node) {
			a.Gapped = append(a.Gapped, member.Node)
			a.Skipped, a.SkippedAway, a.SkippedMaybe = a.Skipped+status.Skipped, a.SkippedAway+status.SkippedAway, a.SkippedMaybe+status.SkippedMaybe
		}
	}
	unsettled := f.Unsettled(a.topology)
	for _, w := range a.witnesses {
		status := s.Statuses[w.Node]
		if len(f.Now[w.Node]) > 0 {
			a.Healed[w.Node] = slices.Sorted(maps.Keys(f.Now[w.Node]))
		}
		switch unhealed := status.Links - status.LinksUp - len(status.Healed); {
		case status.Heal == "":
			a.Released = append(a.Released, w.Node)
		case unhealed > 0 && mesh.Heals(status) || nodeset.Has(unsettled, w.Node):
			a.Waiting = append(a.Waiting, w.Node)
		case unhealed > 0:
			a.HealOff = append(a.HealOff, w.Node)
		}
	}
}
