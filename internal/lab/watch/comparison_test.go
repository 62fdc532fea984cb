package watch

import (
	"slices"
	"testing"
	"time"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/zones"
)

const source, relay zones.Node = 0, 1

func at(millis int) time.Time { return time.UnixMilli(int64(millis)) }

func value(seq uint64, text string) client.Event { return client.Event{Seq: seq, Value: []byte(text)} }

func gapTo(seq uint64) client.Event { return client.Event{Gap: &client.Gap{From: 1, To: seq}} }

func TestOnlyWhatTheSourceContradictsIsALie(t *testing.T) {
	for name, c := range map[string]struct {
		claim  client.Event
		seen   int
		fooled bool
	}{
		"the truth":                              {value(5, "true"), 1, false},
		"another value":                          {value(5, "false"), 1, true},
		"a value yet to be published":            {value(7, "early"), 1, true},
		"a value newer than the source's answer": {value(7, "new"), 11, false},
		"a value whose original is on its way":   {value(6, "new"), 1, false},
		"a value too old to check":               {value(2, "old"), 1, false},
		"a skip of what the source has dropped":  {gapTo(4), 1, false},
		"a skip of what it still offers":         {gapTo(5), 1, true},
	} {
		l := newComparison(source, 2)
		l.record(source, value(5, "true"), true, at(0))
		l.record(relay, c.claim, true, at(c.seen))
		l.judge(span{floor: 5, next: 7, asked: at(10)})
		if got := l.stateOf(relay, 6, at(12)) == fooled; got != c.fooled {
			t.Errorf("%s: fooled is %v", name, got)
		}
	}
}

func TestALieSeenBeforeTheTruthIsCaughtLater(t *testing.T) {
	l := newComparison(source, 2)
	l.record(relay, value(1, "false"), true, at(0))
	l.judge(span{1, 2, at(1)})
	l.record(source, value(1, "true"), true, at(2))
	l.judge(span{1, 2, at(3)})
	if got := l.stateOf(relay, 1, at(4)); got != fooled {
		t.Errorf("got %c", got)
	}
}

func TestANodeIsStarvedOnlyWhileItMakesNoProgress(t *testing.T) {
	l := newComparison(source, 2)
	got := []state{l.stateOf(relay, 0, at(0)), l.stateOf(relay, 2, at(5000)), l.stateOf(relay, 2, at(7999)), l.stateOf(relay, 2, at(8000))}
	for seq := range uint64(2) {
		l.record(relay, value(seq+1, ""), true, at(9000))
		got = append(got, l.stateOf(relay, 2, at(9000)))
	}
	if want := []state{idle, behind, behind, starved, behind, current}; !slices.Equal(got, want) {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestClaimsThatCannotBeJudgedAreBounded(t *testing.T) {
	l := newComparison(source, 2)
	for seq := range uint64(10 * maxClaims) {
		l.record(relay, value(seq+1, ""), true, at(0))
	}
	if a := l.nodes[relay]; len(a.claims) != maxClaims || a.last != 10*maxClaims {
		t.Errorf("%d claims, up to %d", len(a.claims), a.last)
	}
}

func TestAWaveTimesTheTruthAndWaitsForStragglers(t *testing.T) {
	l, states := newComparison(source, 4), []state{origin, current, behind, fooled}
	l.record(source, value(1, "true"), true, at(100))
	l.record(1, value(1, "true"), true, at(102))
	l.record(3, value(1, "false"), true, at(103))
	l.judge(span{1, 2, at(110)})
	if l.waves.finish(states, at(110)); l.waves.done != nil {
		t.Fatal("the wave did not wait for node 2")
	}
	l.record(2, value(1, "true"), true, at(150))
	l.judge(span{1, 2, at(210)})
	l.waves.finish(states, at(210))
	if got := l.waves.done; got == nil || !slices.Equal(got.Micros, []int64{0, 2000, 50000, unreached}) {
		t.Errorf("got %+v", got)
	}
}
