package topofile

import (
	"regexp"
	"sync"
)

// A pattern is compiled when it is first used. Every node's process holds this
// package, and most never read a topology.
type pattern struct{ compiled func() *regexp.Regexp }

func newPattern(expression string) *pattern {
	return &pattern{sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })}
}

func (p *pattern) matches(s string) bool { return p.compiled().MatchString(s) }
