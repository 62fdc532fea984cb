package senml

import (
	"math/big"
	"strconv"
	"strings"
)

// ParseNumber respells a decimal number, such as +020.60 or .5E3, as JSON
// wants it, and keeps its digits. It refuses what a float64 cannot hold.
func ParseNumber(s string) (number string, ok bool) {
	d, ok := splitDecimal(s)
	if !ok {
		return "", false
	}
	if d.exponent != "" || len(d.whole) > 300 {
		if _, err := strconv.ParseFloat(s, 64); err != nil {
			return "", false
		}
	}
	if d.isJSON {
		return s, true
	}
	if number = strings.TrimLeft(d.whole, "0"); number == "" {
		number = "0"
	}
	if d.negative {
		number = "-" + number
	}
	if d.fraction != "" {
		number += "." + d.fraction
	}
	if d.exponent != "" {
		number += "e" + d.exponent
	}
	return number, true
}

// A decimal is the parts of a number as it was written.
type decimal struct {
	negative, isJSON          bool
	whole, fraction, exponent string
}

func splitDecimal(s string) (d decimal, ok bool) {
	sign, rest := cutSign(s)
	d.whole, rest = cutDigits(rest)
	d.negative, d.isJSON = sign == "-", sign != "+" && (len(d.whole) == 1 || d.whole != "" && d.whole[0] != '0')
	if after, pointed := strings.CutPrefix(rest, "."); pointed {
		d.fraction, rest = cutDigits(after)
		d.isJSON = d.isJSON && d.fraction != ""
	}
	if rest != "" && (rest[0] == 'e' || rest[0] == 'E') {
		d.exponent, d.isJSON = rest[1:], d.isJSON && rest[0] == 'e'
		_, rest = cutSign(d.exponent)
		if rest == "" {
			return d, false
		}
		_, rest = cutDigits(rest)
	}
	return d, rest == "" && len(d.whole)+len(d.fraction) > 0
}

func cutSign(s string) (sign, rest string) {
	if s != "" && (s[0] == '-' || s[0] == '+') {
		return s[:1], s[1:]
	}
	return "", s
}

func cutDigits(s string) (digits, rest string) {
	i := 0
	for i < len(s) && s[i]-'0' < 10 {
		i++
	}
	return s[:i], s[i:]
}

// add sums a base field and a regular one, of which one may be absent. It works
// in decimal, so that 0.1 and 0.2 make 0.3.
func add(base, value string) (sum string, ok bool) {
	if base == "" || value == "" {
		return ParseNumber(base + value)
	}
	var total big.Rat
	for _, term := range []string{base, value} {
		rounded, err := strconv.ParseFloat(term, 64) // which bounds the exponent
		if err != nil {
			return "", false
		}
		exact, _ := new(big.Rat).SetString(strconv.FormatFloat(rounded, 'g', -1, 64))
		total.Add(&total, exact)
	}
	rounded, _ := total.Float64()
	return ParseNumber(strconv.FormatFloat(rounded, 'g', -1, 64))
}
