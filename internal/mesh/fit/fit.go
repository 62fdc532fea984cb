// Package fit searches for the zones that suit a network best.
//
// It lays each family of zones (starts.go), screens them on some placements of liars
// (screen.go), and refines the best two, zone by zone (refine.go). Fresh placements then
// judge those against the default (judge.go). It stops by the work that it has done and
// never by the clock, so the same network gets the same zones on any machine.
package fit

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/zonecast/zonecast/internal/judge/census"
	"github.com/zonecast/zonecast/zones"
)

// A Request says what to search for.
type Request struct {
	// Network has zones that play no part.
	Network zones.Topology
	// Withstand is the number of liars with which P is to be highest. It lets links be left
	// out. With 0, the search is for the highest tolerance, and then the highest P with one liar more.
	Withstand int
	// Progress, if set, is told of the work done, by one goroutine at a time.
	Progress func(done, total int)
}

type search struct {
	Request
	work     int64 // in all, by [census.Taker.Work]
	weights  [layers]census.Loss
	liars    int
	complete [layers]bool // the last judgement tried every placement

	mu   sync.Mutex
	done int64
}

// finalists is how many candidates are refined.
const finalists = 2

// fewestTelling is the fewest placements from which a score is shown.
const fewestTelling = 100

func newSearch(r Request, work int64) *search {
	s := &search{Request: r, work: work, liars: r.Withstand, weights: [layers]census.Loss{2, 128, 1}}
	if r.Withstand == 0 {
		s.weights[fewer] = 16 * s.weights[aimed] // that is the tolerance
	}
	return s
}

// workFor is about 4 s of two cores for 32 nodes, and at most half a minute.
func workFor(nodes int) int64 {
	const perNode = 35_000_000
	return perNode * int64(min(max(3*nodes, 16), 64+nodes, 300))
}

func (s *search) mostLiars() int { return s.Network.Nodes() - 2 }

func (s *search) advance(work int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.done += work; s.Progress != nil {
		s.Progress(int(min(s.done/(s.work/100), 99)), 100)
	}
}

const (
	// MostOnLattice is the largest torus or grid whose zones are laid out one by one.
	MostOnLattice = 128 * 128
	// mostCrowded is the largest on which two liars so often meet that other zones are always worth a search.
	mostCrowded = 7 * 7
)

// Check reports what is wrong with a search for zones that withstand so many liars.
func Check(network zones.Topology, withstand int) error {
	if most := max(0, network.Nodes()-2); withstand < 0 || withstand > most {
		return fmt.Errorf("cannot withstand %s and keep two correct nodes: choose at most %d", liars(withstand), most)
	}
	if _, isLattice := network.(*zones.Lattice); isLattice && withstand > 0 && network.Nodes() > MostOnLattice {
		return fmt.Errorf("a torus or grid of over %d nodes is too large to search: leave out --withstand", MostOnLattice)
	}
	return nil
}

// Best searches. It returns the default unless something else is better beyond chance.
func Best(ctx context.Context, r Request) (Result, error) {
	if err := Check(r.Network, r.Withstand); err != nil {
		return Result{}, err
	} else if l, isLattice := r.Network.(*zones.Lattice); isLattice && r.Withstand == 0 && l.Nodes() > mostCrowded {
		return bestFamily(ctx, l)
	}
	s := newSearch(r, workFor(r.Network.Nodes()))
	standing, best, err := s.shortlist(ctx, recipesFor(r.Network.Nodes(), r.Withstand))
	if err != nil {
		return Result{}, err
	}
	refined := make([]candidate, len(best))
	var refiners errgroup.Group
	for i, c := range best {
		refiners.Go(func() (err error) {
			refined[i], err = s.refine(ctx, c, s.work/2/finalists)
			return err
		})
	}
	if err := refiners.Wait(); err != nil {
		return Result{}, err
	}
	// Refining can fit a sample too well, so the leader also runs as it was.
	return s.decide(ctx, standing, append(best[:1:1], s.sound(ctx, standing, refined)...))
}

// decide judges some candidates against the default, of which there is one or none.
func (s *search) decide(ctx context.Context, standing, rivals []candidate) (Result, error) {
	candidates := slices.Clone(standing)
	for _, c := range rivals {
		if !slices.ContainsFunc(candidates, c.sameAs) {
			candidates = append(candidates, c)
		}
	}
	all, err := s.judge(ctx, candidates, s.work/3)
	if err != nil {
		return Result{}, err
	}
	winner := all[0]
	for _, v := range all[1:] {
		if (len(standing) == 0 || s.beats(v, all[0])) && s.compare(v, winner) < 0 {
			winner = v
		}
	}
	result := Result{Choice: winner.Choice}
	for layer, losses := range winner.losses {
		score := Score{Liars: s.liars + layer - aimed, P: losses.P(), Placements: len(losses), Exact: s.complete[layer] && s.Network.Nodes() <= census.AllPairsUpTo}
		if len(standing) > 0 {
			result.Default, score.Default = all[0].Choice, new(all[0].losses[layer].P())
		}
		if score.Liars > 0 && score.Liars <= s.mostLiars() && (layer == aimed || s.complete[layer] || len(losses) >= fewestTelling) {
			result.Scores = append(result.Scores, score)
		}
	}
	return result, nil
}

var errNoZones = errors.New("no zones can be generated for this graph: list them in its file")
