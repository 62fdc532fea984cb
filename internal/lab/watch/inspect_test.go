package watch

import (
	"strings"
	"testing"
)

func TestAPackIsShownAsItsReadings(t *testing.T) {
	for text, want := range map[string]string{`[{"n":"temp","u":"Cel","v":21.5},{"n":"door","vb":true}]`: "temp 21.5 Cel, door true", `[{"n":`: `[{"n":`, "": ""} {
		if got := previewOf(value(1, text)).Text; got != want {
			t.Errorf("%q is shown as %q", text, got)
		}
	}
}

func TestALongValueIsCutAndSaysSo(t *testing.T) {
	if got := previewOf(value(1, strings.Repeat("x", 4096))).Text; got != strings.Repeat("x", previewBytes)+"…" {
		t.Errorf("got %q", got)
	}
}
