package evidence

import (
	"maps"
	"slices"

	"github.com/zonecast/zonecast/zones"
)

// A Kind is what a neighbour is said to have done.
type Kind string

// The kinds of finding.
const (
	// Conflict is an offer of another value than the witness accepted, or the source holds.
	Conflict Kind = "conflict"
	// Impersonation is a claim to values that the source has not published, and
	// FalseFloor one to have dropped them already.
	Impersonation Kind = "impersonation"
	FalseFloor    Kind = "false floor"
	Malformed     Kind = "malformed"
	Overrun       Kind = "overrun"
)

// A Finding is one thing that a witness holds against a neighbour.
type Finding struct {
	Witness   string `json:"witness"`
	Neighbour string `json:"neighbour"`
	Kind      Kind   `json:"kind"`
	Count     uint64 `json:"count,omitempty"`
	Source    string `json:"source,omitempty"`
	Seq       uint64 `json:"seq,omitempty"`
	// These are previews.
	Offered  string `json:"offered,omitempty"`
	Accepted string `json:"accepted,omitempty"`
}

const noSource zones.Node = -1

// A charge is a finding as the judge weighs it.
type charge struct {
	Finding
	// The accused is the neighbour, unless the source bears its offer out.
	accuser, accused zones.Node
	source           zones.Node
	// direct is set if one end of the link must itself be a liar, since the two
	// disagree on what was said. Otherwise both may be telling what they hold.
	direct bool
	// admitted is set if the neighbour does hold what it offered.
	admitted bool
}

func (c charge) touches(n zones.Node) bool { return c.accuser == n || c.accused == n }

// charges lists what the hearing shows that no mesh of correct nodes would.
func (j *judge) charges() (all []charge) {
	j.eachAccount(j.mesh, func(witness, neighbour zones.Node, a Account) {
		add := func(c charge, holds bool) {
			if !holds {
				return
			}
			c.Witness, c.Neighbour, c.accuser, c.accused = j.mesh.Name(witness), a.Node, witness, neighbour
			if c.Kind == Conflict && !c.direct && j.wrong[c.source][witness] && !j.wrong[c.source][neighbour] {
				c.accuser, c.accused = neighbour, witness
			}
			all = append(all, c)
		}
		add(charge{Finding: Finding{Kind: Malformed, Count: a.Malformed}, source: noSource, direct: true}, a.Malformed > 0)
		add(charge{Finding: Finding{Kind: Overrun, Count: a.Overruns}, source: noSource, direct: true}, a.Overruns > 0)
		for _, d := range a.Disputes {
			c, valid := j.conflict(neighbour, d.Source, d.Seq, d.Offered)
			c.Count, c.Accepted = d.Count, clip(d.Accepted.Preview)
			add(c, valid)
		}
		for _, claim := range a.Claims {
			if c, unpublished := j.impersonation(neighbour, claim); unpublished {
				add(c, true)
			} else if c, valid := j.conflict(neighbour, claim.Source, claim.Seq, claim.Offered); valid {
				published := j.holds(c.source, c.Source, c.Seq)
				add(c, published != "" && published != claim.Offered.Digest)
			}
		}
	})
	return all
}

func (j *judge) conflict(neighbour zones.Node, name string, seq uint64, offered Sample) (c charge, valid bool) {
	source, err := j.mesh.Parse(name)
	if err != nil || seq == 0 {
		return c, false
	}
	c = charge{Finding: Finding{Kind: Conflict, Source: j.mesh.Name(source), Seq: seq, Offered: clip(offered.Preview)}, source: source}
	if t := j.Second[neighbour]; t != nil {
		held := t.Holds[c.Source][seq]
		c.admitted = held == offered.Digest
		c.direct = !c.admitted && (held != "" || t.next(c.Source) <= seq)
	}
	return c, true
}

func (j *judge) impersonation(neighbour zones.Node, claim Claim) (c charge, unpublished bool) {
	source, err := j.mesh.Parse(claim.Source)
	if err != nil {
		return c, false
	}
	reached, known := j.reached(source)
	c = charge{Finding: Finding{Kind: Impersonation, Source: j.mesh.Name(source), Seq: claim.Next - 1, Offered: clip(claim.Offered.Preview)}, source: source}
	if claim.Floor > reached {
		c.Kind, c.Seq = FalseFloor, claim.Floor
	}
	if t := j.Second[neighbour]; t != nil {
		c.admitted = t.next(c.Source) >= claim.Next
		c.direct = !c.admitted
	}
	return c, known && claim.Next > reached
}

// reached is the first seq that a source has not published. If two of its
// neighbours hold more, its store may be an old copy, and their word counts.
func (j *judge) reached(source zones.Node) (next uint64, known bool) {
	own, name := j.Second[source], j.mesh.Name(source)
	if own == nil || own.Wiped {
		return 0, false
	}
	held := []uint64{1, 1}
	for _, neighbour := range j.mesh.Neighbours(source) {
		if t := j.Second[neighbour]; t != nil {
			held = append(held, t.next(name))
		}
	}
	slices.Sort(held)
	return max(own.next(name), held[len(held)-2]), true
}

// holds returns the digest that a node gives for a value, or "".
func (j *judge) holds(n zones.Node, source string, seq uint64) string {
	if t := j.Second[n]; t != nil {
		return t.Holds[source][seq]
	}
	return ""
}

// wrongHolders finds, for each source, the nodes that hold what it has not published.
func (j *judge) wrongHolders() map[zones.Node]set {
	wrong := map[zones.Node]set{}
	for source, own := range j.Second {
		name, holders := j.mesh.Name(source), set{}
		if own.Wiped {
			continue
		}
		for n, t := range j.First {
			if t.next(name) > own.next(name) {
				holders[n] = true
			}
		}
		for n, t := range j.Second {
			for seq, held := range t.Holds[name] {
				if published := own.Holds[name][seq]; published != "" && published != held {
					holders[n] = true
				}
			}
		}
		if delete(holders, source); len(holders) > 0 {
			wrong[source] = holders
		}
	}
	return wrong
}

// clip bounds a preview, as a liar's witness may not have.
func clip(preview string) string { return preview[:min(len(preview), 4*previewSize)] }

type set map[zones.Node]bool

func (s set) sorted() []zones.Node { return slices.Sorted(maps.Keys(s)) }
