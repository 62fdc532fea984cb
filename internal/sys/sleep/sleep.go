// Package sleep sleeps no longer than a context lasts.
package sleep

import (
	"context"
	"time"
)

// For reports whether ctx outlasted the wait.
func For(ctx context.Context, wait time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(wait):
		return ctx.Err() == nil
	}
}
