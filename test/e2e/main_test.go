// Package e2e tests meshes of real processes.
package e2e

import (
	"os"
	"strings"
	"testing"

	"github.com/zonecast/zonecast/internal/rig"
)

func TestMain(m *testing.M) { os.Exit(rig.Main(m)) }

func wantRefusal(t *testing.T, result rig.Result, reason string) {
	t.Helper()
	if result.Code != 1 || !strings.Contains(result.Stderr, reason) {
		t.Fatalf("want exit 1 and %q, got %+v", reason, result)
	}
}

// awaitStatus waits until the status command says something of a node.
func awaitStatus(t *testing.T, m *rig.Mesh, node, words string) {
	t.Helper()
	rig.Eventually(t, func() error {
		status := m.Do("status", "--node", node)
		return rig.Unless(strings.Contains(status, words), "status lacks %q:\n%s", words, status)
	})
}

func read(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	rig.Check(t, err)
	return string(data)
}
