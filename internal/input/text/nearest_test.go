package text

import "testing"

func TestNearestFindsWhatWasMeant(t *testing.T) {
	known := []string{"silent", "forge", "selective", "skip", "spam", "stall"}
	for word, want := range map[string]string{"FORGE": "forge", "froge": "forge", "slient": "silent", "stal": "stall", "select": "selective"} {
		if got := Nearest(word, known); got != want {
			t.Errorf("Nearest(%q) = %q, want %q", word, got, want)
		}
	}
}
