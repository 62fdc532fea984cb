package byzantine

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/zonecast/zonecast/internal/input/text"
	"github.com/zonecast/zonecast/zones"
)

// A strategy is a way to misbehave, with the defaults of its parameters. Those
// that are zero here do not apply to it.
type strategy struct {
	name  string
	build func(*liar, *settings) hooks
	whole bool // it acts on the whole link, whatever the source
	delay time.Duration
	lead  uint64
}

var strategies = []strategy{
	{name: "silent", build: drop},
	{name: "forge", build: forge, lead: 32},
	{name: "tamper", build: tamper},
	{name: "equivocate", build: equivocate},
	{name: "selective", build: selective},
	{name: "delay", build: delay, delay: 200 * time.Millisecond},
	{name: "replay", build: replay},
	{name: "skip", build: skip, lead: 1_000_000},
	{name: "spam", build: spam, delay: 5 * time.Millisecond},
	{name: "playdead", build: playDead, lead: 32, delay: 7 * time.Second},
	{name: "falsecut", build: falseCut, lead: 32, delay: 200 * time.Millisecond},
	{name: "stall", build: stall, whole: true},
	{name: "garbage", build: garbage, whole: true, delay: 200 * time.Millisecond},
	{name: "flap", build: flap, whole: true, delay: 200 * time.Millisecond},
}

// Strategies lists the names that [Parse] takes.
func Strategies() (names []string) {
	for _, s := range strategies {
		names = append(names, s.name)
	}
	return names
}

// settings are a strategy with the parameters that a user gave it.
type settings struct {
	strategy
	victims    []zones.Node // sources; none means all
	neighbours []zones.Node // none means all
	chance     float64
	aimed      bool // the user has said what to aim at
	seed       uint64
}

// A Plan is one or more strategies, to be run together.
type Plan struct {
	spec  string
	names zones.Names
	parts []settings
}

func (p Plan) String() string { return p.spec }

// Against aims the strategies that name no victim at the given sources alone.
func (p Plan) Against(sources []zones.Node) Plan {
	p.parts = slices.Clone(p.parts)
	for i := range p.parts {
		if part := &p.parts[i]; len(part.victims) == 0 {
			part.victims = sources
		}
	}
	return p
}

// Parse reads strategies joined by "+", each followed by any parameters, as in
// "forge/victim=1,1/lead=8+delay/delay=50ms".
func Parse(spec string, names zones.Names) (Plan, error) {
	plan := Plan{spec: strings.Join(strings.Fields(spec), ""), names: names}
	for part := range strings.SplitSeq(plan.spec, "+") {
		fields := strings.Split(part, "/")
		known := slices.Index(Strategies(), fields[0])
		if known < 0 {
			return Plan{}, fmt.Errorf("unknown strategy %q: did you mean %q? There are %s",
				fields[0], text.Nearest(fields[0], Strategies()), strings.Join(Strategies(), ", "))
		}
		s := settings{strategy: strategies[known], chance: 1}
		for _, parameter := range fields[1:] {
			if err := s.set(parameter, names); err != nil {
				return Plan{}, fmt.Errorf("strategy %s, parameter %q: %w", s.name, parameter, err)
			}
		}
		plan.parts = append(plan.parts, s)
	}
	return plan, nil
}

func (s *settings) parameters() []string {
	known := []string{"neighbour", "chance", "seed"}
	for name, applies := range map[string]bool{"victim": !s.whole, "delay": s.delay > 0, "lead": s.lead > 0} {
		if applies {
			known = append(known, name)
		}
	}
	slices.Sort(known)
	return known
}

func (s *settings) set(parameter string, names zones.Names) (err error) {
	name, value, _ := strings.Cut(parameter, "=")
	if known := s.parameters(); !slices.Contains(known, name) {
		return fmt.Errorf("did you mean %q? It takes %s", text.Nearest(name, known), strings.Join(known, ", "))
	}
	var node zones.Node
	switch s.aimed = s.aimed || name != "seed"; name {
	case "victim":
		node, err = names.Parse(value)
		s.victims = append(s.victims, node)
	case "neighbour":
		node, err = names.Parse(value)
		s.neighbours = append(s.neighbours, node)
	case "chance":
		if s.chance, err = strconv.ParseFloat(value, 64); err != nil || !(s.chance >= 0 && s.chance <= 1) {
			return errors.New("give a number from 0 to 1")
		}
	case "delay":
		if s.delay, err = time.ParseDuration(value); err != nil || s.delay <= 0 || s.delay > 24*time.Hour {
			return errors.New("give a time of up to a day, such as 50ms")
		}
	case "lead":
		if s.lead, err = strconv.ParseUint(value, 10, 40); err != nil || s.lead == 0 {
			return errors.New("give a number of values, from 1 to 10^12")
		}
	case "seed":
		if s.seed, err = strconv.ParseUint(value, 10, 64); err != nil {
			return errors.New("give a whole number")
		}
	}
	return err
}
