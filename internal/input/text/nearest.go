package text

import (
	"strings"

	"github.com/xrash/smetrics"
)

const longestCompared = 64

// Nearest returns the known word that a word most resembles, however little.
func Nearest(word string, known []string) string {
	nearest, _ := Suggest(word, known)
	return nearest
}

// Suggest is [Nearest], and says whether the word is like enough to be that one
// misspelt, cut short or drawn out.
func Suggest(word string, known []string) (nearest string, alike bool) {
	word = strings.ToLower(word[:min(len(word), longestCompared)])
	best := -1.0
	for _, candidate := range known {
		lower := strings.ToLower(candidate)
		score := smetrics.JaroWinkler(word, lower, 0.7, 4)
		if misspelt(word, lower) {
			score += 2
		} else if partOf(word, lower) || partOf(lower, word) {
			score++
		}
		if score > best {
			nearest, best = candidate, score
		}
	}
	return nearest, best >= 1
}

// misspelt allows one slip in a short word, and two in a long one.
func misspelt(word, right string) bool {
	allowed := min((max(len(word), len(right))+1)/4, 2)
	for i := 1; i < len(word); i++ {
		swapped := word[:i-1] + string([]byte{word[i], word[i-1]}) + word[i+1:]
		if smetrics.WagnerFischer(swapped, right, 1, 1, 1) < allowed {
			return true
		}
	}
	return smetrics.WagnerFischer(word, right, 1, 1, 1) <= allowed
}

// partOf reports whether a word begins another, or one of its hyphenated parts.
func partOf(part, whole string) bool {
	return len(part) >= 3 && strings.Contains("-"+strings.ReplaceAll(whole, "_", "-"), "-"+strings.ReplaceAll(part, "_", "-"))
}
