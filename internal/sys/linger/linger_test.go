package linger

import (
	"sync/atomic"
	"testing"
	"testing/synctest"
)

func TestACancelledTaskIsNotRun(t *testing.T) {
	For(func() { t.Error("it ran") })()
	Hold()()
	if Finish() {
		t.Error("there was something to finish")
	}
}

func TestFinishWaitsForAHoldAndRunsTheRestMeanwhile(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var ran, finished atomic.Bool
		release := Hold()
		defer release() // a second time
		defer For(func() { ran.Store(true) })()
		go func() { finished.Store(Finish()) }()
		if synctest.Wait(); !ran.Load() || finished.Load() {
			t.Errorf("while held, the task has run: %t, and it has finished: %t", ran.Load(), finished.Load())
		}
		release()
		if synctest.Wait(); !finished.Load() {
			t.Error("it has not finished")
		}
	})
}
