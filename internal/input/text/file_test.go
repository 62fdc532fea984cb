package text

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func saved(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestReadFileTidiesLinesAndKeepsTheirNumbers(t *testing.T) {
	got, err := ReadFile(saved(t, "\ufeff a\u00a0b\t\r\n\r\nc"), 100)
	if want := []string{"a b", "", "c"}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v, want %q", got, err, want)
	}
}

func TestReadFileRefuses(t *testing.T) {
	for content, want := range map[string]string{
		"a\nK\xfcche":             "line 2 is not UTF-8",
		"a\x00b\x00":              "line 1 is not UTF-8",
		strings.Repeat("\n", 101): "larger than the limit of 100 bytes",
		strings.Repeat("x", 101):  "line 1 is longer than the limit of 100 bytes",
	} {
		path := saved(t, content)
		if _, err := ReadFile(path, 100); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), path) {
			t.Errorf("%q: got error %v, want the path and %q", content, err, want)
		}
	}
}
