//go:build outside

// Package outside tests zonecast against the real tools that its users have.
// scripts/test-outside installs them and runs it. A missing tool fails a test.
package outside

import (
	"os"
	"testing"

	"github.com/zonecast/zonecast/internal/rig"
)

func TestMain(m *testing.M) { os.Exit(rig.Main(m)) }
