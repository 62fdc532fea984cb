package change

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/zonecast/zonecast/internal/folder/revision"
	"github.com/zonecast/zonecast/internal/judge/record"
	"github.com/zonecast/zonecast/internal/mesh/site"
)

// A Report says what a change did, or in a dry run what it would do.
type Report struct {
	DryRun   bool   `json:"dry_run,omitempty"`
	Revision uint64 `json:"revision"`
	// Revised is set if that is a new one, and Repaired if it is a repair.
	Revised  bool     `json:"revised"`
	Repaired bool     `json:"repaired"`
	Replaced *Box     `json:"replaced,omitempty"`
	Started  []string `json:"started,omitempty"`

	Dropped []Drop `json:"dropped,omitempty"`
	// Unchecked says why a source was left as it is. Disputed are those among them that --trust would settle.
	Unchecked map[string]string `json:"unchecked,omitempty"`
	Disputed  []string          `json:"disputed,omitempty"`
	// TooOld is, by source, the most values that one node holds and that the source no longer does.
	TooOld map[string]uint64 `json:"too_old,omitempty"`

	// Waiting says why a node has not followed yet. Unlinked are links that have not come up, though both ends run.
	Waiting  map[string]string `json:"waiting,omitempty"`
	Unlinked [][2]string       `json:"unlinked,omitempty"`
}

// A Box is where a node that has been replaced is, and how it is known.
type Box struct {
	Node    string `json:"node"`
	Address string `json:"address"`
	Peer    string `json:"peer"`
	// Folder is set if the user must take it to that address.
	Folder string `json:"folder,omitempty"`
}

// A Drop is what one node has set aside of one source.
type Drop struct {
	Node   string `json:"node"`
	Source string `json:"source"`
	record.Finding
}

func (r *run) describe() {
	r.report.Revision = r.Next.Mesh.Revision()
	r.report.Revised, r.report.Repaired = r.Next.Mesh != r.From, r.repairs()
}

// follow begins with what finishing an earlier change has dropped.
func (p *Report) follow(earlier *Report) {
	if earlier != nil {
		p.Dropped, p.Started = earlier.Dropped, earlier.Started
	}
}

func (p *Report) await(node, why string) {
	if p.Waiting == nil {
		p.Waiting = map[string]string{}
	}
	p.Waiting[node] = cmp.Or(p.Waiting[node], fmt.Sprintf("%.300s", why))
}

func (p *Report) addFindings(records revision.Records, outcomes map[string]revision.Outcome, present func(source string) bool) {
	p.addTooOld(records, outcomes)
	p.Unchecked = records.Unchecked
	p.Disputed = slices.DeleteFunc(sortedKeys(records.Disputed), func(source string) bool { return !present(source) })
	sources := sortedKeys(records.Sources)
	for _, node := range sortedKeys(outcomes) {
		for _, source := range sources {
			if f := outcomes[node][source]; f.From > 0 {
				p.Dropped = append(p.Dropped, Drop{node, source, f})
			}
		}
	}
}

func (p *Report) addTooOld(records revision.Records, outcomes map[string]revision.Outcome) {
	for source := range records.Sources {
		for _, outcome := range outcomes {
			if count := outcome[source].Unchecked; count > p.TooOld[source] {
				p.TooOld[source] = count
			}
		}
	}
}

// conclude waits for the links, and reports what the nodes say.
func (r *run) conclude(ctx context.Context) (*Report, error) {
	var end survey
	await(ctx, func() uint64 {
		end = r.look(ctx, r.Next, site.Survey{})
		r.report.Unlinked = r.unlinked(end)
		return uint64(len(r.report.Unlinked))
	})
	if r.describe(); ctx.Err() != nil {
		return nil, ctx.Err()
	}
	outcomes := map[string]revision.Outcome{}
	for _, name := range r.Next.Names() {
		n, was := end.nodes[name], r.found.nodes[name]
		switch why := end.silent[name]; {
		case end.evicted[name]:
		case slices.Contains(r.Absent, name):
			r.warn(fmt.Sprintf("node %s has no folder: give it one with `zonecast replace --node %[1]s`", name))
		case why != "":
			r.report.await(name, why)
		case n.Mesh != r.Next.Mesh || n.Answers() && (max(n.Status.Revision, 1) != r.report.Revision || n.Status.Left):
			r.report.await(name, "it is not in this revision")
		case n.Checked && (r.repairs() || !was.Checked || was.Mesh.Repaired != n.Mesh.Repaired):
			outcomes[name] = n.Outcome
		}
	}
	if seat, replaced := r.Next.Seats[r.Replaced]; replaced {
		if r.report.Replaced = (&Box{Node: r.Replaced, Address: seat.Address, Peer: seat.Peer}); r.mustBeCopied() {
			r.report.Replaced.Folder = string(seat.FolderIn(r.Dir, r.Replaced))
		}
	}
	slices.Sort(r.report.Started)
	records, _, err := revision.ReadRecords(r.Dir, r.Next.Mesh)
	if !r.repairs() { // and so is no news
		records.Unchecked, records.Disputed = nil, nil
	}
	r.report.addFindings(records, outcomes, func(source string) bool { return r.Next.Has(source) || r.before != nil && r.before.Has(source) })
	return r.report, err
}

// unlinked lists the links that are down between nodes that run in the new state, and do not refuse each other.
func (r *run) unlinked(s survey) (links [][2]string) {
	ready := func(name string) bool {
		return s.nodes[name].Answers() && !s.evicted[name] && r.report.Waiting[name] == ""
	}
	for _, p := range r.Next.Names() {
		for _, link := range s.nodes[p].Status.Neighbours {
			q := link.Node
			if p < q && !link.Up && !link.Evicted && ready(p) && ready(q) && slices.Contains(r.Next.Neighbours(p), q) && !slices.Contains(s.nodes[q].Evicted, p) {
				links = append(links, [2]string{p, q})
			}
		}
	}
	return links
}
