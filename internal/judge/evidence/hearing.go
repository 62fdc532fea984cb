package evidence

import (
	"cmp"
	"maps"
	"slices"

	"github.com/zonecast/zonecast/zones"
)

// MaxQuestions bounds the values that a node reads for one testimony.
const MaxQuestions = 1024

// A Hearing is two rounds of testimony, by node, from those that gave any. The
// second begins when the first has ended, and answers its [Hearing.Questions].
// So what a source has not published by the second, nobody had in the first,
// and no clock is needed.
type Hearing struct {
	First, Second map[zones.Node]*Testimony
}

// Questions ask what a node holds for some seqs of each source.
type Questions map[string][]uint64

// Count is the number of seqs.
func (q Questions) Count() (count int) {
	for _, seqs := range q {
		count += len(seqs)
	}
	return count
}

// Questions are about the values that the first round disputes, and then those
// that wait. The witnesses take turns, so that none can crowd the others out.
func (h Hearing) Questions(mesh zones.Topology) Questions {
	type question struct {
		turn   int
		source string
		seq    uint64
	}
	var all []question
	h.eachAccount(mesh, func(_, _ zones.Node, a Account) {
		for i, d := range a.Disputes {
			all = append(all, question{i, d.Source, d.Seq})
		}
		for i, c := range a.Claims {
			all = append(all, question{maxSources + i, c.Source, c.Seq})
		}
	})
	slices.SortStableFunc(all, func(a, b question) int { return cmp.Compare(a.turn, b.turn) })
	questions, count := Questions{}, 0
	for _, q := range all {
		source, err := mesh.Parse(q.source)
		if err == nil && mesh.Name(source) == q.source && q.seq > 0 && count < MaxQuestions && !slices.Contains(questions[q.source], q.seq) {
			questions[q.source] = append(questions[q.source], q.seq)
			count++
		}
	}
	return questions
}

// eachAccount visits what the first round says of real neighbours, in order.
func (h Hearing) eachAccount(mesh zones.Topology, visit func(witness, neighbour zones.Node, a Account)) {
	for _, witness := range slices.Sorted(maps.Keys(h.First)) {
		for _, neighbour := range mesh.Neighbours(witness) {
			if a, given := h.First[witness].account(mesh.Name(neighbour)); given {
				visit(witness, neighbour, a)
			}
		}
	}
}
