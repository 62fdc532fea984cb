package host

import (
	"os/exec"
	"testing"
	"time"

	"github.com/zonecast/zonecast/internal/input/hostfile"
)

func TestClockErrorCoversDrift(t *testing.T) {
	const ms = time.Millisecond
	began := time.Now()
	first := Reading{began, time.Hour, 2 * ms}
	steady, fast := Reading{began.Add(time.Minute), time.Hour + time.Minute, ms}, Reading{began.Add(time.Minute), time.Hour + time.Minute + 6*ms, ms}
	if a, b := first.ErrorUntil(steady), first.ErrorUntil(fast); a != 2*ms || b != 7*ms {
		t.Errorf("the errors are %v and %v", a, b)
	}
}

func TestAPathStaysOneWordInAShell(t *testing.T) {
	const path = `/it's a $HOME; "b" \ ` + "`c`"
	if said, err := exec.Command("sh", "-c", "printf %s "+hostfile.Quote(path)).Output(); err != nil || string(said) != path {
		t.Errorf("the shell saw %q: %v", said, err)
	}
}
