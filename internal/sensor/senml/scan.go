package senml

import (
	"encoding/json"
	"strings"
)

// A scanner walks JSON that is known to be valid. Unmarshal would be several
// times slower, and would take "V" for "v".
type scanner struct{ rest string }

// peek returns the first byte of the next token.
func (s *scanner) peek() byte {
	for {
		switch c := s.rest[0]; c {
		case ' ', '\t', '\r', '\n', ',', ':':
			s.rest = s.rest[1:]
		default:
			return c
		}
	}
}

// take passes a bracket, if that is what comes next.
func (s *scanner) take(bracket byte) bool {
	found := s.peek() == bracket
	if found {
		s.rest = s.rest[1:]
	}
	return found
}

// value returns the next value as it is written. Of an array or an object,
// which no known field holds, it returns only the closing bracket.
func (s *scanner) value() (token string) {
	for depth := 0; token == "" || depth > 0; {
		end := 1
		switch s.peek() {
		case '[', '{':
			depth++
		case ']', '}':
			depth--
		case '"':
			for ; s.rest[end] != '"'; end++ {
				if s.rest[end] == '\\' {
					end++
				}
			}
			end++
		default:
			for c := s.rest[end]; c > ' ' && c != ',' && c != '}' && c != ']'; c = s.rest[end] {
				end++
			}
		}
		token, s.rest = s.rest[:end], s.rest[end:]
	}
	return token
}

func unquote(token string) (text string, ok bool) {
	if token[0] != '"' {
		return "", false
	}
	if !strings.Contains(token, `\`) {
		return token[1 : len(token)-1], true
	}
	var unescaped string
	err := json.Unmarshal([]byte(token), &unescaped)
	return unescaped, err == nil
}
