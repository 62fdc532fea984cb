package watch

import (
	"strings"
	"testing"
)

func TestOnlyFiniteNumbersAreCharted(t *testing.T) {
	for text, charted := range map[string]bool{"21.5": true, " -4e2\n": true, "NaN": false, "inf": false, "1e999": false, "21 C": false, "": false} {
		if got := readingOf(value(1, text)).Number != nil; got != charted {
			t.Errorf("%q: charted is %v", text, got)
		}
	}
}

func TestALongValueIsCutAndSaysSo(t *testing.T) {
	if got := readingOf(value(1, strings.Repeat("x", 4096))).Text; got != strings.Repeat("x", previewBytes)+"…" {
		t.Errorf("got %q", got)
	}
}
