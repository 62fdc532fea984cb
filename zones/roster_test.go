package zones

import (
	"strings"
	"testing"
)

func TestRosterFindsNamesAsTyped(t *testing.T) {
	roster := must(NewRoster([]string{"3,4", "Küche", "pump-1.a", "00:1a:2b", "_x", "温度", strings.Repeat("n", maxNameBytes)}))
	for input, want := range map[string]Node{"3,4": 0, " 3, 4 ": 0, "(3, 4)": 0, "Küche": 1, "Ku\u0308che": 1, "温度": 5} {
		if got, err := roster.Parse(input); err != nil || got != want {
			t.Errorf("Parse(%q) = %d, %v, want %d", input, got, err, want)
		}
	}
	for _, input := range []string{"", "3", "3-4", "küche", "a\nb"} {
		_, err := roster.Parse(input)
		checkRefusal(t, err, "no node is named")
	}
}

func TestRosterRefusesUnsafeNames(t *testing.T) {
	for want, names := range map[string][]string{
		"is empty":       {""},
		"too long":       {strings.Repeat("n", maxNameBytes+1)},
		"begins or ends": {".", "..", ".git", "-x", "a.", "a:", ",a"},
		"NFKC":           {"Ku\u0308che", "ｈｕｂ", "a\u3164"},
		"use only":       {"a/b", `a\b`, "a=b", "a+b", "a#b", "$SYS", "a b", "a\nb", "a\x1b[2J", "a\xff", "a\u202eb", "a\ufe0f", "<a>", `a"b`},
	} {
		for _, name := range names {
			_, err := NewRoster([]string{"ok", name})
			checkRefusal(t, err, want)
		}
	}
}

func TestRosterRefusesClashes(t *testing.T) {
	for _, names := range [][]string{{"3,4", "3-4"}, {"hub", "Hub"}, {"Σ", "ς"}} {
		_, err := NewRoster(names)
		checkRefusal(t, err, "would share a folder")
	}
	_, err := NewRoster([]string{"a", "b", "a"})
	checkRefusal(t, err, `two nodes are named "a"`)
	_, err = NewRoster(nil)
	checkRefusal(t, err, "0 nodes")
}
