package evidence

import (
	"cmp"
	"slices"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/protocol"
	"github.com/zonecast/zonecast/zones"
)

// A Witness keeps one node's evidence, in a fixed amount of memory for each
// neighbour. It belongs to the goroutine that owns the node.
type Witness struct {
	view  zones.View
	names zones.Names
	core  *protocol.Node
	log   protocol.Log

	accounts []Account
	// disputed holds, for each link, the sources of its account's disputes.
	disputed [][]zones.Node
	// alone counts, for each link, the sweeps in a row at which it was [Witness.aloneAhead].
	alone   []int
	changes uint64
}

// Surroundings are what only the node's driver knows.
type Surroundings struct {
	// Up and Evicted have a bit for each link.
	Up, Evicted uint64
	Wiped       bool
}

// Observe starts to watch a node, and carries on from what [Witness.Kept] gave
// before it restarted.
func Observe(core *protocol.Node, log protocol.Log, view zones.View, names zones.Names, kept []Account) *Witness {
	links := len(view.Neighbours)
	w := &Witness{view: view, names: names, core: core, log: log,
		accounts: make([]Account, links), disputed: make([][]zones.Node, links), alone: make([]int, links)}
	for q, neighbour := range view.Neighbours {
		a, _ := (&Testimony{Neighbours: kept}).account(names.Name(neighbour))
		w.accounts[q] = Account{Node: names.Name(neighbour), Evidence: a.Evidence, Claims: slices.Clone(a.Claims)}
		for _, d := range a.Disputes {
			if source, err := names.Parse(d.Source); err == nil {
				w.disputed[q], w.accounts[q].Disputes = append(w.disputed[q], source), append(w.accounts[q].Disputes, d)
			}
		}
	}
	core.Observe(w.note)
	return w
}

func (w *Witness) note(incident protocol.Incident) {
	w.changes++
	switch a := &w.accounts[incident.Link]; incident.Kind {
	case protocol.ConflictingAuth:
		a.ConflictingAuths++
	case protocol.Overrun:
		a.Overruns++
	case protocol.ConflictingValue:
		a.ConflictingValues++
		w.dispute(a, incident)
	}
}

// dispute takes one sample between two sweeps, so a flood costs no hashing.
func (w *Witness) dispute(a *Account, incident protocol.Incident) {
	sources := &w.disputed[incident.Link]
	i := slices.Index(*sources, incident.Source)
	if i < 0 {
		if i = len(*sources); i == maxSources {
			return
		}
		*sources, a.Disputes = append(*sources, incident.Source), append(a.Disputes, Dispute{Source: w.names.Name(incident.Source)})
	}
	d := &a.Disputes[i]
	if d.Count++; !d.sampled {
		d.Seq, d.Offered, d.Accepted, d.sampled = incident.Seq, sampleOf(incident.Offered), sampleOf(incident.Accepted), true
	}
}

// Malformed notes that a neighbour broke the rules of the wire.
func (w *Witness) Malformed(link int) {
	w.accounts[link].Malformed++
	w.changes++
}

// Pardon drops the evidence against a neighbour.
func (w *Witness) Pardon(link int) {
	w.accounts[link], w.disputed[link], w.alone[link] = Account{Node: w.accounts[link].Node}, nil, 0
	w.changes++
}

// Evidence sums up one neighbour.
func (w *Witness) Evidence(link int) client.Evidence { return w.accounts[link].Evidence }

// Changes grows whenever there is something new to keep.
func (w *Witness) Changes() uint64 { return w.changes }

// Kept returns what should outlast a restart.
func (w *Witness) Kept() []Account {
	kept := slices.Clone(w.accounts)
	for q := range kept {
		a := &kept[q]
		a.Disputes = slices.Clone(a.Disputes)
		a.Claims = slices.DeleteFunc(slices.Clone(a.Claims), func(c Claim) bool { return !c.Standing })
	}
	return kept
}

// Sweep is due every few seconds. It keeps the claims that the node has not
// caught up with, so that a liar cannot take them back by connecting again.
func (w *Witness) Sweep(s Surroundings) {
	sources := w.core.Sources()
	for q := range w.accounts {
		a := &w.accounts[q]
		for i := range a.Disputes {
			a.Disputes[i].sampled = false
		}
		before := a.Evidence
		if w.alone[q]++; !w.aloneAhead(q, s) {
			w.alone[q] = 0
		} else if w.alone[q] == 2 { // the first may have come before the others had spoken
			a.FalseClaims++
		}
		for i := range a.Claims {
			a.Claims[i].Standing = true
		}
		a.Claims, a.Waiting, a.Floors = w.claims(q, sources), 0, 0
		for _, c := range a.Claims {
			if c.Standing && c.Floor > 0 {
				a.Floors++
			} else if c.Standing {
				a.Waiting++
			}
		}
		if a.Evidence != before {
			w.changes++
		}
	}
}

// aloneAhead reports that one neighbour claims more of the node's own values
// than there are, and two others do not. More would point to a stale store.
func (w *Witness) aloneAhead(link int, s Surroundings) bool {
	_, published := w.log.Range(w.view.Self)
	agreeing := 0
	for q := range w.accounts {
		if _, next := w.core.Claim(q, w.view.Self); (next > published) != (q == link) {
			return false
		} else if q != link && s.Up>>q&1 == 1 {
			agreeing++
		}
	}
	return agreeing >= 2 && !s.Wiped
}

// claims returns those kept that are still ahead of the node and then, while
// there is room, those that are furthest ahead now.
func (w *Witness) claims(q int, sources []zones.Node) (claims []Claim) {
	var listed []zones.Node
	for _, c := range w.accounts[q].Claims {
		if source, err := w.names.Parse(c.Source); err == nil && c.Next > w.next(source) {
			claims, listed = append(claims, w.renew(c, q, source)), append(listed, source)
		}
	}
	lead := func(source zones.Node) uint64 {
		_, next := w.core.Claim(q, source)
		return next - min(next, w.next(source))
	}
	var ahead []zones.Node
	for _, source := range sources {
		if lead(source) > 0 && !slices.Contains(listed, source) {
			ahead = append(ahead, source)
		}
	}
	slices.SortStableFunc(ahead, func(a, b zones.Node) int { return cmp.Compare(lead(b), lead(a)) })
	for _, source := range ahead[:min(len(ahead), maxSources-len(claims))] {
		claims = append(claims, w.renew(Claim{Source: w.names.Name(source)}, q, source))
	}
	return claims
}

func (w *Witness) renew(c Claim, q int, source zones.Node) Claim {
	floor, next := w.core.Claim(q, source)
	if c.Next, c.Floor = max(c.Next, next), max(c.Floor, floor); c.Floor <= w.next(source) {
		c.Floor = 0
	}
	for _, waiter := range w.core.Waiting(source) {
		if waiter.From == w.view.Neighbours[q] {
			c.Seq, c.Offered = w.next(source), sampleOf(waiter.Value)
		}
	}
	return c
}

func (w *Witness) next(source zones.Node) uint64 {
	_, next := w.log.Range(source)
	return next
}

// Testify gives the evidence as it stands, and answers some questions. The
// caller fills in the mesh and the epoch.
func (w *Witness) Testify(s Surroundings, questions Questions) Testimony {
	t := Testimony{Version: Version, Node: w.names.Name(w.view.Self), Next: map[string]uint64{}, Wiped: s.Wiped, Neighbours: w.Kept()}
	sources := w.core.Sources()
	for _, source := range sources {
		if next := w.next(source); next > 1 {
			t.Next[w.names.Name(source)] = next
		}
	}
	for q := range t.Neighbours {
		a := &t.Neighbours[q]
		a.Up, a.Evicted, a.Claims = s.Up>>q&1 == 1, s.Evicted>>q&1 == 1, w.claims(q, sources)
		for _, source := range sources {
			a.Unsent += w.core.Unsent(q, source)
		}
	}
	t.Holds = w.answer(questions)
	return t
}

func (w *Witness) answer(questions Questions) map[string]map[uint64]string {
	holds := map[string]map[uint64]string{}
	for name, seqs := range questions {
		source, err := w.names.Parse(name)
		if err != nil {
			continue
		}
		holds[name] = map[uint64]string{}
		floor, next := w.log.Range(source)
		for _, seq := range seqs {
			if seq < floor || seq >= next {
				continue
			} else if value, readable := w.log.Value(source, seq); readable {
				holds[name][seq] = digest(value)
			}
		}
	}
	return holds
}
