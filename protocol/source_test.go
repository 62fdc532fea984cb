package protocol_test

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/zonecast/zonecast/protocol"
	"github.com/zonecast/zonecast/wire"
	"github.com/zonecast/zonecast/zones"
)

// sourceWith returns a node with so many neighbours, and no zones.
func sourceWith(t *testing.T, neighbours int) *subject {
	s := &subject{t: t, log: log{}, view: zones.View{Self: self, Nodes: 100, Neighbours: []zones.Node{34, 43, 45, 54}[:neighbours]}}
	s.Node = protocol.New(s.view, small, s.log)
	return s
}

func (s *subject) meet(q int, features wire.Features, claim uint64) {
	s.Greet(q, features)
	s.Open(q)
	s.hear(q, have(self, claim, 1), wire.Record{Kind: wire.Ready})
}

func TestAWipedSourceResumesOnlyWhereItIsSafe(t *testing.T) {
	const absent, waits, absurd = 0, 0, 1 << 40
	history := uint64(small.History)
	for name, c := range map[string]struct {
		claims         []uint64
		hasty, patient uint64
	}{
		"all agree":                        {[]uint64{70, 70, 69, 70}, 70 + history, 70 + history},
		"one alone is ahead":               {[]uint64{1, 500, 1, 1}, 500 + history, 500 + history},
		"one is absent":                    {[]uint64{70, 70, 70, absent}, waits, waits},
		"one is absent, and one silent":    {[]uint64{1, 500, absent}, waits, waits},
		"two of three outvote the absurd":  {[]uint64{absurd, 70, 60}, waits, 70 + history},
		"one of two outvotes nobody":       {[]uint64{absurd, 1}, waits, waits},
		"two agree on the absurd":          {[]uint64{absurd, absurd, 1}, absurd + history, absurd + history},
		"two liars would use up every seq": {[]uint64{wire.MaxSeq - 1, wire.MaxSeq - 1, 1}, waits, waits},
	} {
		s := sourceWith(t, len(c.claims))
		for q, claim := range c.claims {
			if claim != absent {
				s.meet(q, 0, claim)
			}
		}
		for patient, want := range map[bool]uint64{false: c.hasty, true: c.patient} {
			if seq, known := s.ResumePoint(patient); seq != want || known != (want != waits) {
				t.Errorf("%s, patient %v: resumes at %d, want %d", name, patient, seq, want)
			}
		}
	}
}

func TestAWipedSourceLearnsNothingFromAWipedNeighbour(t *testing.T) {
	s := sourceWith(t, 3)
	s.meet(0, 0, 70)
	s.meet(1, 0, 70)
	s.meet(2, wire.Wiped, 70)
	if seq, known := s.ResumePoint(true); known {
		t.Fatalf("resumed at %d", seq)
	}
	s.hear(2, have(s.view.Neighbours[2], 900, 900))
	if _, known := s.ResumePoint(true); !known {
		t.Error("a neighbour that has resumed still does not count")
	}
}

// The liar says one thing to let the source run ahead, and another after the wipe.
func TestNoSeqIsUsedTwiceWhateverOneNeighbourSays(t *testing.T) {
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 0))
		holds := make([]uint64, 2+random.IntN(3))
		liar, s := random.IntN(len(holds)), sourceWith(t, len(holds))
		for q := range holds {
			holds[q] = 1
			s.meet(q, 0, 1)
		}
		next, awake := uint64(1), 1+random.IntN(len(holds))
		for range 40 {
			for range s.Room() {
				next = s.Init(nil) + 1
			}
			q := random.IntN(awake)
			holds[q] += random.Uint64N(next - holds[q] + 1)
			s.hear(q, have(self, holds[q], 1))
			s.hear(liar, have(self, next, 1))
		}
		for range s.Room() {
			next = s.Init(nil) + 1
		}

		holds[liar] = []uint64{1, 1 + random.Uint64N(next), 1 << 40}[random.IntN(3)]
		s = sourceWith(t, len(holds))
		for _, q := range random.Perm(len(holds)) {
			s.meet(q, 0, holds[q])
			if seq, known := s.ResumePoint(true); known && seq < next {
				t.Fatalf("seed %d: it had got to %d, and resumes at %d on the claims %v", seed, next, seq, holds)
			}
		}
	}
}

func TestASourceGoesOnWithItsOnlyLivingNeighbour(t *testing.T) {
	s := alone(t, small, healing, 0).link(north)
	s.Tick(0)
	for s.Room() > 0 {
		s.hear(north, have(self, s.Init(nil)+1, 1))
	}
	if s.Tick(healing.FirstWait + time.Second); s.Room() != small.History/2 {
		t.Errorf("having healed round the others, it has room for %d", s.Room())
	}
}
