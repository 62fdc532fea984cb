// Package test holds the rules of the project as a whole.
package test

import (
	"os/exec"
	"strings"
	"testing"
)

const module = "github.com/zonecast/zonecast/"

func imports(t *testing.T, pattern, field string) []string {
	t.Helper()
	out, err := exec.Command("go", "list", "-f", `{{join .`+field+` "\n"}}`, module+pattern).Output()
	if err != nil || len(out) < 2 {
		t.Fatalf("go list %s: %q, %v", pattern, out, err)
	}
	return strings.Fields(string(out))
}

func TestImportRules(t *testing.T) {
	outside := []string{"github.com/libp2p", module + "byzantine", module + "daemon", module + "internal/sys/durable", module + "internal/folder/store", module + "internal/folder/config"}
	impure := []string{"os", "net", "syscall", "sync", "io/fs", "path", "log"}
	for _, rule := range []struct {
		pattern, field string
		banned         []string
	}{
		{"zones", "Deps", append([]string{"github.com/zonecast"}, outside...)},
		{"zones/analysis", "Deps", outside},
		{"wire", "Deps", outside},
		{"protocol/...", "Deps", outside},
		{"zones", "Imports", impure},
		{"wire", "Imports", impure},
		{"protocol", "Imports", impure},
		{"daemon/...", "Deps", []string{module + "byzantine", module + "internal/mesh"}},
		{"client", "Deps", append([]string{"golang.org/x"}, outside...)},
		{"cmd/zonecast", "Deps", []string{"github.com/libp2p/go-libp2p-pubsub", "github.com/chromedp", "testing"}},
	} {
		for _, imported := range imports(t, rule.pattern, rule.field) {
			for _, banned := range rule.banned {
				if strings.HasPrefix(imported+"/", banned+"/") {
					t.Errorf("%s must not use %s", rule.pattern, imported)
				}
			}
		}
	}
}
