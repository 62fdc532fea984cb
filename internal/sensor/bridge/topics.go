package bridge

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"github.com/zonecast/zonecast/zones"
)

const (
	// gapsLevel cannot be a source, since no name begins with a dot.
	gapsLevel     = ".gaps"
	maxTopicBytes = 1024
	maxFilters    = 64
)

// topics are where a bridge's output goes.
type topics struct {
	prefix  string
	names   zones.Names
	lattice bool
	byName  bool
	// sent has the topic of each source that has been sent, as some may have joined since names was read.
	sent *sync.Map
}

func (t topics) of(source string) string {
	if t.lattice {
		source = strings.ReplaceAll(source, ",", "/")
	}
	return t.prefix + "/" + source
}

// sending is of, for a source that the node has named.
func (t topics) sending(source string) string {
	topic := t.of(source)
	if _, err := t.names.Parse(source); err != nil {
		t.sent.Store(topic, true)
	}
	return topic
}

func (t topics) gaps() string { return t.prefix + "/" + gapsLevel }

// isOutput is exact, so that a sensor may share the prefix.
func (t topics) isOutput(topic string) bool {
	rest, under := strings.CutPrefix(topic, t.prefix+"/")
	if t.prefix == "" || !under {
		return false
	}
	first, _, _ := strings.Cut(rest, "/")
	if _, joined := t.sent.Load(t.prefix + "/" + first); joined && (t.byName || first == rest) {
		return true
	}
	levels, depth := strings.Split(rest, "/"), 1
	if t.lattice {
		depth = 2
	}
	if t.byName {
		levels = levels[:min(len(levels), depth)]
	}
	source, err := t.names.Parse(strings.Join(levels, ","))
	return rest == gapsLevel || err == nil && t.of(t.names.Name(source)) == t.prefix+"/"+strings.Join(levels, "/")
}

// matches reports whether a subscription to filter brings the messages of topic.
func matches(filter, topic string) bool {
	wanted, levels := strings.Split(filter, "/"), strings.Split(topic, "/")
	if wanted[0] == "$share" && len(wanted) > 2 {
		wanted = wanted[2:]
	} else if wanted[0] == "$queue" {
		wanted = wanted[1:]
	}
	for i, want := range wanted {
		if want == "#" {
			return true
		} else if i == len(levels) || want != "+" && want != levels[i] {
			return false
		}
	}
	return len(wanted) == len(levels)
}

// Check refuses what a broker would answer by hanging up.
func (o Options) Check() error {
	switch {
	case len(o.In) == 0 && o.Out == "":
		return errors.New("there is nothing to bridge: give --in TOPIC, --out PREFIX or both")
	case len(o.In) > maxFilters:
		return fmt.Errorf("--in is given %d times, and the limit is %d: use + or #", len(o.In), maxFilters)
	}
	for _, filter := range o.In {
		if err := cmp.Or(checkText("--in", filter), checkFilter(filter)); err != nil {
			return err
		}
	}
	return cmp.Or(checkText("--out", o.Out), checkPrefix(o.Out), checkText("--client-id", o.ClientID))
}

func checkText(flag, topic string) error {
	if len(topic) > maxTopicBytes || !utf8.ValidString(topic) || strings.ContainsFunc(topic, unicode.IsControl) {
		return fmt.Errorf("%s takes up to %d bytes of UTF-8, without control characters", flag, maxTopicBytes)
	}
	return nil
}

func checkFilter(filter string) error {
	levels := strings.Split(filter, "/")
	for i, level := range levels {
		if strings.ContainsAny(level, "+#") && level != "+" && (level != "#" || i < len(levels)-1) {
			return fmt.Errorf("--in %q: + must be a whole level, and # the whole last level, as in sensors/+/#", filter)
		}
	}
	return nil
}

func checkPrefix(prefix string) error {
	if strings.ContainsAny(prefix, "+#") || strings.HasPrefix(prefix, "$") || strings.HasSuffix(prefix, "/") {
		return fmt.Errorf("--out %q: give a plain prefix such as zonecast, without +, #, a first $ or a last /", prefix)
	}
	return nil
}
