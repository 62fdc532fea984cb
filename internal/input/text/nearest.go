package text

import (
	"strings"

	"github.com/xrash/smetrics"
)

// Nearest returns the known word that a misspelt one most resembles.
func Nearest(word string, known []string) string {
	const longestCompared = 64
	word = strings.ToLower(word[:min(len(word), longestCompared)])
	nearest, best := "", -1.0
	for _, candidate := range known {
		if score := smetrics.JaroWinkler(word, strings.ToLower(candidate), 0.7, 4); score > best {
			nearest, best = candidate, score
		}
	}
	return nearest
}
