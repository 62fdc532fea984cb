package sleep

import (
	"context"
	"testing"
	"testing/synctest"
	"time"
)

func TestASleepEndsWithItsWaitOrItsContext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for _, lasts := range []time.Duration{0, time.Second, time.Hour} {
			ctx, cancel := context.WithTimeout(t.Context(), lasts)
			began := time.Now()
			if outlasted := For(ctx, time.Minute); outlasted != (lasts > time.Minute) || time.Since(began) != min(lasts, time.Minute) {
				t.Errorf("with a context of %v: %t after %v", lasts, outlasted, time.Since(began))
			}
			cancel()
		}
	})
}
