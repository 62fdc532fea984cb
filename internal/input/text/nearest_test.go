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

func TestOnlyARelatedWordIsSuggested(t *testing.T) {
	known := []string{"size", "seed", "dir", "detach", "node", "json", "max-value", "log-level", "history", "order", "random-byzantine", "byzantine"}
	for word, want := range map[string]string{
		"sise": "size", "szie": "size", "dri": "dir", "dettach": "detach", "nodes": "node", "max_value": "max-value", "level": "log-level",
		"hist": "history", "directory": "dir", "bizantin": "byzantine", "random": "random-byzantine",
		"verbose": "", "force": "", "daemon": "", "host": "", "source": "", "v": "", "": "",
	} {
		if got, alike := Suggest(word, known); alike != (want != "") || (alike && got != want) {
			t.Errorf("Suggest(%q) = %q, %v, want %q", word, got, alike, want)
		}
	}
}
