package senml

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// The limits on a reading's texts, in bytes.
const (
	MaxName  = 255
	MaxUnit  = 64
	MaxLabel = 512
)

// CheckName refuses a name that SenML does not allow.
func CheckName(name string) error {
	if !validName(name) || name[0] == '/' {
		return fmt.Errorf("%q is not a SenML name, which has up to %d of A-Z a-z 0-9 - : . / _ and starts with a letter or digit: try %s", name, MaxName, Name(name))
	}
	return nil
}

// validName also takes the leading slash that LwM2M devices send.
func validName(name string) bool {
	for i := range len(name) {
		if c := rune(name[i]); !isAlphanumeric(c) && c != '/' && (i == 0 || !isJoiner(c)) {
			return false
		}
	}
	return name != "" && len(name) <= MaxName
}

func isAlphanumeric(r rune) bool {
	return 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9'
}

func isJoiner(r rune) bool { return r == '-' || r == ':' || r == '.' || r == '/' || r == '_' }

// Name turns a column's header or a topic into a SenML name. One that is valid
// stays as it is. Otherwise accents are dropped, µ becomes u, ß ss and % pct,
// any other letter becomes u and its code point, and each run of what is left
// becomes one underscore, or nothing at either end.
func Name(wording string) string {
	if validName(wording) && wording[0] != '/' {
		return wording
	}
	var name strings.Builder
	apart := false
	for _, r := range norm.NFKD.String(wording) {
		spelt := spell(r)
		switch {
		case spelt == "":
			apart = apart || !unicode.Is(unicode.Mn, r)
		case name.Len() == 0 && isJoiner(r):
		default:
			if apart && name.Len() > 0 {
				name.WriteByte('_')
			}
			name.WriteString(spelt)
			apart = false
		}
	}
	if name.Len() > MaxName { // the checksum keeps long names apart
		return fmt.Sprintf("%s-%08x", name.String()[:MaxName-9], crc32.ChecksumIEEE([]byte(wording)))
	}
	return cmp.Or(name.String(), "unnamed")
}

// lastAccent ends the marks that European letters take. Those of other scripts
// are vowels, and tell words apart.
const lastAccent = 0x36f

func spell(r rune) string {
	switch {
	case isAlphanumeric(r), isJoiner(r):
		return string(r)
	case r == 'μ':
		return "u"
	case r == 'ß':
		return "ss"
	case r == '%':
		return "pct"
	case unicode.IsLetter(r), unicode.IsDigit(r), unicode.IsMark(r) && r > lastAccent:
		return fmt.Sprintf("u%04x", r)
	}
	return ""
}

// Label returns what [Reading.Label] should be for a sensor that got its name
// from some wording: nothing if the name says it all.
func Label(wording, name string) string {
	if wording == name {
		return ""
	}
	return strings.ToValidUTF8(wording[:min(len(wording), MaxLabel)], "")
}
