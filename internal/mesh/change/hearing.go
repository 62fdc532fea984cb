package change

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/zonecast/zonecast/internal/folder/revision"
	"github.com/zonecast/zonecast/internal/input/text"
	"github.com/zonecast/zonecast/internal/judge/record"
	"github.com/zonecast/zonecast/internal/mesh/site"
)

// A repair hears the sources twice. The first time nothing stops, and the holders vote on the records.
// The second time every source has left the revision, so its record is final. That must follow from the first.

const everySource = "*"

// A hearing is the first of those.
type hearing struct {
	revision.Records
	salt string
	// excused are the sources that the change goes on without.
	excused []string
	unsure  map[string]bool
}

func (r *run) hear(ctx context.Context) error {
	h := &hearing{salt: record.NewSalt(), unsure: map[string]bool{}, Records: revision.Records{Sources: map[string]record.Record{}, Unchecked: map[string]string{}, Disputed: map[string]record.Record{}}}
	if r.heard = h; len(r.Remote) == 0 && !slices.ContainsFunc(r.before.Hosts(), r.ranHere) {
		h.salt = "" // its stores are empty, or else they are elsewhere: either way they have no say
		return nil
	}
	// A node's values are examined only as far as they came before the record, or new ones would seem false.
	r.found = r.look(ctx, r.before, site.Survey{Mark: true})
	taken, off := r.takeRecords(ctx, false)
	if h.Sources, h.excused = taken, sortedKeys(off); len(off) > 0 {
		reason := fmt.Sprintf("these sources cannot be asked, so lies in their names would stay, and might spread: %s (%s)", text.List(h.excused), off[h.excused[0]])
		if err := cmp.Or(ctx.Err(), r.needForce(reason)); err != nil {
			return err
		}
	}
	if err := r.carryOver(); err != nil {
		return err
	}
	outcomes, _ := gather(ctx, r, r.before, site.Request{Examine: &h.Records}, func(reply site.Reply) map[string]revision.Outcome { return reply.Examine })
	maps.DeleteFunc(outcomes, func(name string, _ revision.Outcome) bool { return r.found.evicted[name] })
	for source, word := range h.Sources {
		switch {
		case !r.before.Has(source) || slices.Contains(r.Trusted, source):
		case h.unsure[source] || r.mayBeOld(source, outcomes): // so it takes more than a "*"
			h.dispute(source, word, "its store may be an old copy, as its neighbours hold other values")
		case !r.trusts(source) && outvoted(source, word, outcomes):
			h.dispute(source, word, "most of its holders contradict it")
		}
	}
	if exposed := slices.DeleteFunc(sortedKeys(h.Unchecked), func(name string) bool {
		return !r.before.Has(name) || r.found.evicted[name] || slices.Contains(h.excused, name)
	}); len(exposed) > 0 && r.Next.Mesh.Geometry != r.From.Geometry {
		reason := fmt.Sprintf("new zones could spread lies in the names of these sources, which cannot be checked: %s (%s); see `zonecast repair`", text.List(exposed), h.Unchecked[exposed[0]])
		if err := cmp.Or(ctx.Err(), r.needForce(reason)); err != nil {
			return err
		}
	}
	if r.DryRun {
		r.report.addFindings(h.Records, outcomes, r.before.Has)
	} else { // as the nodes' own checks leave out what has been examined here
		r.report.addTooOld(h.Records, outcomes)
	}
	return ctx.Err()
}

// takeRecords notes why each other source has none, and returns those among them that are off.
func (r *run) takeRecords(ctx context.Context, leave bool) (taken map[string]record.Record, off map[string]string) {
	h := r.heard
	words, off := gather(ctx, r, r.before, site.Request{Record: &site.Recording{Salt: h.salt, Leave: leave}}, func(reply site.Reply) map[string]site.Recorded { return reply.Record })
	taken = map[string]record.Record{}
	for _, name := range r.before.Names() {
		switch word, found := words[name]; {
		case r.found.evicted[name]:
			h.Unchecked[name] = "it is evicted"
			delete(off, name)
		case !found:
			h.Unchecked[name] = "it is off: " + off[name]
		case word.Lost:
			h.Unchecked[name] = "it has lost its store"
		case !word.Sound() || word.Salt != h.salt || word.Cleared > 0:
			h.Unchecked[name] = "its record makes no sense"
		default:
			taken[name], h.unsure[name] = word.Last(r.From.History+r.From.Limits().Stride()), word.Unsure
		}
	}
	return taken, off
}

// carryOver keeps the last records of the sources that were removed, which can give no others.
func (r *run) carryOver() error {
	earlier, _, err := revision.ReadRecords(r.Dir, r.From)
	for _, name := range r.before.Roster {
		word, vouched := earlier.Sources[name]
		doubted, disputed := earlier.Disputed[name]
		switch h := r.heard; {
		case r.before.Has(name):
		case vouched:
			h.Sources[name] = word
		case disputed && doubted.Sound() && r.trusts(name):
			h.Sources[name] = doubted
		case disputed:
			h.dispute(name, doubted, "it was in dispute when it was removed")
		default:
			h.Unchecked[name] = "it was removed without a record"
		}
	}
	return err
}

func (r *run) trusts(source string) bool {
	return slices.Contains(r.Trusted, source) || slices.Contains(r.Trusted, everySource)
}

// mayBeOld does for a source that has not met its neighbours what it would do itself: two that contradict it make it unsure.
func (r *run) mayBeOld(source string, outcomes map[string]revision.Outcome) bool {
	neighbours := r.before.Neighbours(source)
	enough := min(len(neighbours), 2)
	return r.found.nodes[source].Status.LinksUp < enough &&
		len(slices.DeleteFunc(neighbours, func(q string) bool { return !outcomes[q][source].Contradicts() })) >= enough
}

// outvoted counts only those that hold something to judge by. Of a source that has published nothing, that is everyone.
func outvoted(source string, word record.Record, outcomes map[string]revision.Outcome) bool {
	lead := 0
	for holder, outcome := range outcomes {
		switch f := outcome[source]; {
		case holder == source:
		case f.Contradicts():
			lead--
		case f.Agreed > 0 || len(word.Digests) == 0:
			lead++
		}
	}
	return lead < 0
}

func (h *hearing) dispute(source string, word record.Record, why string) {
	delete(h.Sources, source)
	h.Disputed[source], h.Unchecked[source] = word, why
}
