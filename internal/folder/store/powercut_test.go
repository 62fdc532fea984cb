package store

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"syscall"
	"testing"

	"github.com/zonecast/zonecast/zones"
)

var lives = flag.Int("lives", 4, "how many seeded lives of a node to cut the power in")

// A life uses a store as a node does, and keeps what it has promised.
type life struct {
	random *rand.Rand
	model  *model
	store  *Store
	owner  Owner

	acknowledged map[uint64][]byte
	keys         map[Key]uint64
	unanswered   [][]byte // the commit under way, or one that could not be undone
	floors       map[zones.Node]uint64
	next         uint64 // after the last acknowledged seq
	attempts     int
	resumed      bool
}

const (
	lifeSources = 3
	lifeHistory = 2 * minSpan
)

// newLife starts from no data at all, so that making a store and resuming are cut too.
func newLife(seed uint64) *life {
	return &life{
		random: rand.New(rand.NewPCG(seed, 0)), model: newModel(newFolder()), owner: owner, next: 1,
		acknowledged: map[uint64][]byte{}, keys: map[Key]uint64{}, floors: map[zones.Node]uint64{},
	}
}

func relayed(source zones.Node, seq uint64) []byte { return valueOf(source, seq, int(seq*37%90)) }

// step does one turn's work. The disk may fail, and the life goes on.
func (l *life) step() {
	if l.store == nil {
		if l.store, _ = openOn(l.model, "data", l.owner, Keeping{lifeHistory, stride}); l.store != nil {
			l.adopt()
		}
		return
	}
	s, source := l.store, zones.Node(l.random.IntN(lifeSources))
	switch _, next := s.Range(source); {
	case s.Wiped():
		l.floors[own] = 1000
		if seq, err := s.Resume(1000); err == nil {
			l.next, l.resumed = seq, true
		}
	case source == own:
		l.publish()
	case l.random.IntN(12) == 0:
		l.raiseFloor(source, next+uint64(l.random.IntN(100)))
	default:
		for seq := range uint64(1 + l.random.IntN(50)) {
			s.Append(source, relayed(source, next+seq))
		}
	}
	if _, next := s.Range(source); next > lifeHistory+stride && !s.Wiped() {
		l.raiseFloor(source, (next-lifeHistory)/stride*stride)
	}
	switch l.random.IntN(16) {
	case 0, 1, 2:
		_ = s.checkpoint()
	case 3:
		l.store = nil // killed
	case 4:
		_, l.store = s.Close(), nil
	default:
		_ = s.Flush()
	}
}

func (l *life) raiseFloor(source zones.Node, floor uint64) {
	l.floors[source] = max(l.floors[source], floor)
	l.store.RaiseFloor(source, floor)
}

// adopt counts as published what a restart has found of an unanswered commit.
func (l *life) adopt() {
	if _, next := l.store.Range(own); !l.store.Wiped() && l.resumed && next > l.next {
		l.acknowledge(l.unanswered)
	} else if !l.store.Wiped() {
		l.next, l.resumed = next, true
	}
	l.unanswered = nil
}

func (l *life) acknowledge(values [][]byte) {
	for _, value := range values {
		l.acknowledged[l.next] = value
		l.next++
	}
}

// publish gives each attempt other values, to tell a refused one if it returns.
func (l *life) publish() {
	var batches []Batch
	var values [][]byte
	for range 1 + l.random.IntN(3) {
		l.attempts++
		batch := Batch{Key: Key{1, byte(l.attempts), byte(l.attempts >> 8)}}
		for range 1 + l.random.IntN(15) {
			batch.Values = append(batch.Values, valueOf(own, uint64(l.attempts), l.random.IntN(150)))
		}
		batches, values = append(batches, batch), append(values, batch.Values...)
	}
	commit, earlier := l.store.Prepare(batches), l.unanswered
	if earlier != nil && commit.undo() != nil {
		return
	}
	l.unanswered = values
	err := commit.Write()
	if !errors.Is(err, ErrNotUndone) {
		l.unanswered = nil
	}
	if err != nil {
		_ = commit.Probe()
		return
	}
	l.keys[batches[0].Key] = l.next
	l.acknowledge(values)
	l.store.Finish(commit)
	for _, value := range values {
		l.store.Append(own, value)
	}
}

// verify opens what a power cut has left, and holds it to the promises.
func (l *life) verify(left *inode) error {
	s, err := openOn(newModel(left), "data", l.owner, Keeping{lifeHistory, stride})
	if err != nil {
		return fmt.Errorf("it does not start: %w", err)
	}
	floor, next := s.Range(own)
	switch {
	case l.resumed && s.Wiped():
		return errors.New("it has lost its numbering")
	case !l.resumed && !s.Wiped() && next < 1000:
		return errors.New("it has forgotten that it was wiped")
	case l.resumed && next != l.next && next != l.next+uint64(len(l.unanswered)):
		return fmt.Errorf("its next seq is %d, and should be %d", next, l.next)
	}
	for key, first := range l.keys {
		if found, _ := s.Receipt(key); found != first && first >= floor {
			return fmt.Errorf("the receipt of #%d is lost", first)
		}
	}
	for source := range zones.Node(lifeSources) {
		floor, next := s.Range(source)
		if floor > max(l.floors[source], 1) {
			return fmt.Errorf("source %d has skipped to #%d, past values that the neighbours hold", source, floor)
		}
		if source != own { // they send it the next, and it must be able to keep that
			s.Append(source, relayed(source, next))
			next++
		}
		if err := errors.Join(s.checkpoint(), s.checkpoint()); err != nil {
			return err
		}
		if held := s.stream(source).countFrom(1); held > lifeHistory+2*stride && s.HeldFrom(source, 1) < floor {
			return fmt.Errorf("%d values of source %d are held", held, source)
		}
		for seq := s.HeldFrom(source, 1); seq < next; seq = s.HeldFrom(source, seq+1) {
			want := relayed(source, seq)
			if source == own && seq < l.next {
				want = l.acknowledged[seq]
			} else if source == own {
				want = l.unanswered[seq-l.next]
			}
			if got, _ := s.Value(source, seq); !bytes.Equal(got, want) {
				return errors.Join(fmt.Errorf("#%d of source %d is %.20q, not %.20q", seq, source, got, want), s.Damage())
			}
		}
	}
	return nil
}

// cutEverywhere tries power cuts before each write and sync of a life. Now and
// then the life goes on from one, so that recovery is cut short as well.
func (l *life) cutEverywhere(steps int, failures float64) (cuts int, err error) {
	cut := func() error {
		for range 2 {
			if cuts++; err == nil {
				err = l.verify(l.model.afterPowerCut(l.model.root, l.random))
			}
		}
		if l.random.Float64() < failures {
			return syscall.EIO
		}
		return nil
	}
	for ; steps > 0 && err == nil; steps-- {
		l.model.before = cut
		if l.step(); l.random.IntN(20) == 0 {
			forgetful := l.model.forgetful
			l.model, l.store = newModel(l.model.afterPowerCut(l.model.root, l.random)), nil
			l.model.forgetful = forgetful
		}
	}
	return cuts, err
}

func TestAPowerCutAtAnyWriteOrSyncLosesNothingAcknowledged(t *testing.T) {
	total := 0
	for seed := range uint64(*lives) {
		l := newLife(seed)
		cuts, err := l.cutEverywhere(150, float64(seed%2)*0.1) // every other disk also fails one call in ten
		if total += cuts; err != nil || len(l.acknowledged) < lifeHistory {
			t.Fatalf("seed %d, cut %d, with %d values acknowledged: %v", seed, cuts, len(l.acknowledged), err)
		}
	}
	t.Logf("%d power cuts", total)
}

func TestACommitWhoseSyncFailedDoesNotReturnAfterAPowerCut(t *testing.T) {
	m, calls := newModel(newFolder()), 0
	s, err := openOn(m, "data", owner, keeping)
	check(t, err)
	add(t, s, own, 1, 0, Key{})
	m.before = func() error {
		if calls++; calls == 2 { // the write, then the sync
			return syscall.EIO
		}
		return nil
	}
	if err := s.Prepare([]Batch{{Values: [][]byte{[]byte("refused")}}}).Write(); !errors.Is(err, syscall.EIO) || errors.Is(err, ErrNotUndone) {
		t.Fatal(err)
	}
	for seed := range uint64(1000) {
		after, err := openOn(newModel(m.afterPowerCut(m.root, rand.New(rand.NewPCG(seed, 0)))), "data", owner, keeping)
		check(t, err)
		wantRange(t, after, own, 1, 2)
	}
}

func TestTheModelCatchesAStoreThatDoesNotSync(t *testing.T) {
	l := newLife(0)
	l.model.forgetful = true
	if _, err := l.cutEverywhere(150, 0); err == nil {
		t.Error("every power cut was survived without a sync")
	}
}

func TestReadersFarBehindCostLittleMoreThanTheyRead(t *testing.T) {
	const sources, count, size, readers, window = 2 * relayedPages, minSpan, 4096, 3, 2
	m := newModel(newFolder())
	s, err := openOn(m.memoryDisk, "data", owner, keeping)
	check(t, err)
	for source := range zones.Node(sources) {
		add(t, s, source, count, size, Key{})
	}
	check(t, errors.Join(s.checkpoint(), s.checkpoint()))
	s.disk = m

	// Each reader takes a window of every source in turn, from its own place,
	// so that no page of a relayed source is still there when it comes back.
	served := 0
	for step := 0; step < count/readers-window; step += window {
		for reader := range readers {
			for _, source := range slices.Collect(s.Sources()) {
				for i := range window {
					value, _ := s.Value(source, uint64(1+reader*count/readers+step+i))
					served += len(value)
				}
			}
		}
	}
	check(t, s.Damage())
	values := served / size
	t.Logf("%.1f bytes read for each served, and %.1f reads for each value", float64(m.bytesRead)/float64(served), float64(m.reads)/float64(values))
	if m.bytesRead > 4*served || m.reads > 2*values {
		t.Errorf("%d values took %d reads of %d bytes in all", values, m.reads, m.bytesRead)
	}
}
