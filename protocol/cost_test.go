package protocol_test

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/zonecast/zonecast/internal/rig/weigh"
	"github.com/zonecast/zonecast/protocol"
	"github.com/zonecast/zonecast/wire"
	"github.com/zonecast/zonecast/zones"
)

// These tests hold the bounds of docs/limits.md on what one neighbour can cost.

// modest limits keep a mesh's shape, and are quicker to fill than the defaults.
var modest = protocol.Limits{Window: 24, WindowBytes: 16 << 10}.WithDefaults(torus(10, 3))

func TestANeighbourCannotPinMoreThanIsPromised(t *testing.T) {
	t.Parallel()
	v := newVictim(newReporter(t, modest), modest, wide|filled)
	promised := int(modest.Pinned(v.view))
	check := func(when string) {
		slots, size := modest.Guaranteed()
		if v.features == 0 {
			slots, size = modest.Window, modest.WindowBytes
		}
		for source := range zones.Node(v.view.Nodes) {
			_, next := v.log.Range(source)
			for seq := next + 1; seq < next+uint64(slots); seq++ {
				v.hear(north, value(source, seq, strings.Repeat("m", size/slots)))
			}
		}
		held := weigh.Bytes(v.Node)
		if t.Logf("%s: %d of %d bytes", when, held, promised); held > promised || held < promised/2 {
			t.Errorf("that is over the bound, or too far under it to put it to the test")
		}
	}
	check("with every lane, two links down, and deep slots")

	v.features = 0
	v.link(north)
	v.rest(time.Second)
	v.hear(west, wire.Record{Kind: wire.Return, Source: far})
	for source := range zones.Node(v.view.Nodes) {
		v.fillWindow(source, modest.Window)
	}
	check("and back as version 1")
}

var (
	countedAttack = flag.Int("attack", -1, "the attack whose statements are being counted")
	countedFrames = flag.Int("frames", 0, "how many of its frames to send")
)

// TestAFrameCostsBoundedWork counts the statements that run, which unlike time is
// the same on any machine. It does so in a copy of itself, built for coverage.
func TestAFrameCostsBoundedWork(t *testing.T) {
	const frames, statementsPerByte = 2, 200
	if *countedAttack >= 0 {
		a := attacks[*countedAttack]
		v := newVictim(newReporter(t, modest), modest, a.scene)
		for i, frame := 0, 0; frame < *countedFrames; frame++ {
			v.turn(a.frame(v, &i, 1<<20), nil)
		}
		return
	} else if testing.Short() {
		t.Skip("it builds the package again")
	}
	t.Parallel()
	dir := t.TempDir()
	run := func(program string, arguments ...string) {
		if output, err := exec.CommandContext(t.Context(), program, arguments...).CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, output)
		}
	}
	run("go", "test", "-c", "-o", filepath.Join(dir, "copy"), "-covermode=count", "-coverpkg=.,slices")
	count := func(attack, frames int) (statements int) {
		profile := filepath.Join(dir, "profile")
		run(filepath.Join(dir, "copy"), "-test.run=^"+t.Name()+"$", "-test.coverprofile="+profile, "-attack="+strconv.Itoa(attack), "-frames="+strconv.Itoa(frames))
		for line := range strings.Lines(string(must(os.ReadFile(profile)))) {
			if fields := strings.Fields(line); len(fields) == 3 {
				statements += must(strconv.Atoi(fields[1])) * must(strconv.Atoi(fields[2]))
			}
		}
		return statements
	}
	before := map[scene]int{}
	for i, a := range attacks {
		if before[a.scene] == 0 {
			before[a.scene] = count(i, 0)
		}
		perByte := (count(i, frames) - before[a.scene]) / frames / (128 << 10)
		if t.Logf("%s: %d statements a byte", a.name, perByte); perByte < 1 || perByte > statementsPerByte {
			t.Errorf("%s is not within %d", a.name, statementsPerByte)
		}
	}
}

func TestWhatIsAskedForAgainAndAgainIsNotSent(t *testing.T) {
	for name, asks := range map[string][]wire.Record{
		"AGAIN": {{Kind: wire.Again, Source: far, Seq: 1}},
		"GRANT": {{Kind: wire.Grant, Source: self, Slots: 1, Bytes: 1}, {Kind: wire.Grant, Source: self, Slots: 1000, Bytes: 100_000}},
	} {
		s := newReporter(t, roomy)
		s.wantEveryLane(north)
		s.Tick(0)
		s.hear(west, s.junk(west, far, 1)...)
		for range 500 {
			s.Init(make([]byte, 64))
		}
		s.hear(north, wire.Record{Kind: wire.Grant, Source: self, Slots: 1000, Bytes: 100_000})
		first := s.flush()
		repeated := 0
		for range 1000 {
			s.hear(north, asks...)
			s.Tick(0)
			repeated += s.flush()
		}
		_, due := s.Wake()
		s.Tick(time.Hour)
		if late := s.flush(); repeated == 0 || repeated > 4*first || !due || late == 0 {
			t.Errorf("%s: %d bytes were sent, then %d again, and %d more after an hour", name, first, repeated, late)
		}
	}
}

func TestStraysThatAreNamedOverAndOverAreLeftAndAskedFor(t *testing.T) {
	withoutDetours := alone(t, small, protocol.Healing{}, wire.Credit).link(north, west, east, south)
	for _, s := range []*subject{newReporter(t, small), withoutDetours} {
		s.crowd()
		s.hear(west, auth(1, "lie"), auth(1, "lie"))
		if again := s.sends(west, wire.Again); len(again) > 0 {
			t.Fatalf("asked for %+v", again)
		}
		s.hear(west, auth(1, "m"))
		if again := s.sends(west, wire.Again); len(again) != 1 {
			t.Fatalf("asked for %+v", again)
		}
		s.hear(west, auth(1, "m"))
		s.hear(north, value(far, 1, "m"))
		s.wantAccepted(far, "m")
	}
}

func TestAFigureIsSentOnceHoweverOftenItsLaneIsWanted(t *testing.T) {
	s := newReporter(t, small)
	s.wantEveryLane(west)
	s.Tick(0)
	s.hear(north, wire.Record{Kind: wire.Floor, Source: far, Floor: 100, Zones: everyZone})
	_, detours := s.lanes(west)
	toggle := func(at time.Duration) int {
		for _, hops := range []int{0, 1} {
			for lane := range detours {
				s.hear(west, wire.Record{Kind: wire.Want, Lane: lane, Hops: hops})
			}
			if s.Tick(at + time.Duration(hops)*time.Second); hops == 0 {
				s.says(west)
			}
		}
		return len(s.sends(west, wire.Floor))
	}
	if first, second := toggle(10*time.Second), toggle(20*time.Second); first != 1 || second != 0 {
		t.Errorf("sent %d floors for the detours, and then %d", first, second)
	}
}

func TestChatterIsReviewedAtAPaceThatFallsWithTheWork(t *testing.T) {
	v := newVictim(newReporter(t, modest), modest, wide|filled)
	for _, hops := range []int{0, 1} {
		v.hear(north, wire.Record{Kind: wire.Want, Lane: 0, Hops: hops})
		v.now += time.Second
		v.Tick(v.now)
	}
	v.hear(north, wire.Record{Kind: wire.Want, Lane: 0})
	if at, due := v.Wake(); !due || at < v.now+20*time.Millisecond {
		t.Errorf("it would go through its slots again after %v", at-v.now)
	}
}
