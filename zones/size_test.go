package zones

import "testing"

func TestParseSize(t *testing.T) {
	for input, want := range map[string]Size{
		"8": {8, 8}, "8x12": {8, 12}, "8X12": {8, 12}, " 8 × 12 ": {8, 12}, "010": {10, 10}, "3": {3, 3}, "2000": {2000, 2000},
	} {
		if got, err := ParseSize(input); err != nil || got != want {
			t.Errorf("ParseSize(%q) = %v, %v, want %v", input, got, err, want)
		}
	}
}

func TestParseSizeRefuses(t *testing.T) {
	for want, inputs := range map[string][]string{
		"is not a size": {"", "x", "8x", "x8", "8x8x8", "-8", "8.5", "8,8", "eight", "8\n8"},
		"too small":     {"0", "2", "2x100", "100x2"},
		"too large":     {"2001", "3x2000000", "99999999999999999999"},
	} {
		for _, input := range inputs {
			_, err := ParseSize(input)
			checkRefusal(t, err, want)
		}
	}
}

func TestDefaultOrderIsTheLargestThatFitsUpToThree(t *testing.T) {
	for size, want := range map[Size]int{{3, 3}: 1, {4, 100}: 2, {100, 4}: 2, {5, 5}: 3, {100, 100}: 3} {
		if got := size.DefaultOrder(); got != want {
			t.Errorf("%v has order %d, want %d", size, got, want)
		}
	}
}
