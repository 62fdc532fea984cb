package text

import "testing"

func TestEscapeLeavesOnlyWhatIsSafeToPrint(t *testing.T) {
	for input, want := range map[string]string{
		`21.5 °C "é" \ 😀`: `21.5 °C "é" \ 😀`,
		"a\r\n\tb":        `a\r\n\tb`,
		"\x1b[2J\x00\x7f": `\x1b[2J\x00\x7f`,
		"\u202e\u009b":    `\u202e\u009b`,
		"\xff\xc3 \ufffd": `\xff\xc3 ` + "\ufffd",
	} {
		if got := Escape(input); got != want {
			t.Errorf("Escape(%q) = %s, want %s", input, got, want)
		}
	}
}
