package sim

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/zonecast/zonecast/protocol"
	"github.com/zonecast/zonecast/zones"
)

// An Adversary makes a Byzantine node out of a correct one. If the endpoint
// that it returns has a method Refuses(link int) bool, the link is kept down
// for as long as that is true.
type Adversary interface {
	Wrap(correct protocol.Endpoint, view zones.View, limits protocol.Limits) protocol.Endpoint
}

// A Scenario is all that decides an execution.
type Scenario struct {
	Topology zones.Topology
	// Limits that are left out are those that `zonecast init` would choose.
	Limits protocol.Limits
	// Healing is every node's setting, but for the Released. Zero is off.
	Healing Healing
	// Released nodes behave as the first release did: they negotiate nothing
	// on their links, and do not heal.
	Released []zones.Node
	// Dead nodes never run, and every border walks round them from the start.
	Dead      []zones.Node
	Byzantine map[zones.Node]Adversary

	// Each of the Sources publishes Values values of ValueSize bytes, one in
	// every Interval from Start, and no faster than the limits allow.
	Sources         []zones.Node
	Values          int
	ValueSize       int
	Start, Interval time.Duration
	// ValueSizes, if there are any, replace ValueSize: each value has one of
	// them, at random.
	ValueSizes []int
	// OpenLoop makes values fall due on time even while their source is down
	// or held back, as a sensor's do, and the wait counts in their delay. The
	// sources are then spread evenly over the first Interval. Without it, each
	// Interval starts when the last value has been published.
	OpenLoop bool
	// Load, if set, replaces all of these but Sources, with an open loop. It
	// gives each value and when it is due, or false past the source's last. It
	// must give the same answer each time that it is asked.
	Load func(source zones.Node, seq uint64) (due time.Duration, value []byte, ok bool)

	// A frame takes from MinDelay to MaxDelay to cross a link, once it has
	// been sent at Bandwidth bits a second. Zero Bandwidth is no limit.
	MinDelay, MaxDelay time.Duration
	Bandwidth          int64

	// Faults happen at set times.
	Faults []Fault
	// Restarts and Partitions are how many of each befall the mesh, at random,
	// while it publishes. A restart may lose the values last relayed.
	Restarts, Partitions int
	Seed                 uint64

	// OnDelivery is told of each value that a correct node accepts in another
	// correct node's name. A value fetched again after a crash is not repeated.
	OnDelivery func(Delivery)
	// OnGap is told when such a node skips the seqs from first to last.
	OnGap func(node, source zones.Node, first, last uint64)
	// OnMalformed is told when a node drops a link for a frame that breaks the rules.
	OnMalformed func(node zones.Node, link int)
	// OnBoot is called each time that a node starts, before it has any link.
	OnBoot func(zones.Node, *protocol.Node, protocol.Log)
}

// Healing says how long a link must be down before a node heals round it.
type Healing struct {
	After time.Duration
	// FirstWait is for a link that has not been up since the node started. If
	// left out, it is five minutes.
	FirstWait time.Duration
	// Lone is for a border that is cut in one place only. If left out, it is 30
	// minutes. An execution waits for it only if it is no longer than FirstWait.
	Lone time.Duration
}

// A Delivery is a value that a node has accepted.
type Delivery struct {
	Node, Source zones.Node
	Seq          uint64
	// Due is when the value was ready at its source, and At when the node
	// accepted it. A lie is due when it is accepted.
	Due, At time.Duration
	Lie     bool
}

// Limits on a scenario, which keep it within a few gigabytes, and its clock
// from overflowing.
const (
	maxNodes     = 250_000
	maxStored    = 4 << 30
	maxFaults    = 100_000
	minBandwidth = 100
	maxTime      = 10 * 365 * 24 * time.Hour
)

// complete fills in what may be left out.
func (s Scenario) complete() Scenario {
	s.Limits = s.Limits.WithDefaults(s.Topology)
	if s.Healing.After > 0 && s.Healing.FirstWait == 0 {
		s.Healing.FirstWait = 5 * time.Minute
	}
	if len(s.ValueSizes) == 0 {
		s.ValueSizes = []int{s.ValueSize}
	}
	return s
}

// Check refuses a scenario that makes no sense, or is too large.
func (s Scenario) Check() error {
	if s.Topology == nil {
		return errors.New("there must be a topology")
	} else if s.Topology.Nodes() > maxNodes {
		return fmt.Errorf("%d nodes are too many to simulate: the limit is %d", s.Topology.Nodes(), maxNodes)
	}
	s = s.complete()
	for _, check := range []func() error{s.checkNodes, s.checkLoad, s.checkTimes, s.checkFaults, s.Limits.Check} {
		if err := check(); err != nil {
			return err
		}
	}
	return nil
}

func (s Scenario) checkNodes() error {
	named := slices.Concat(s.Sources, s.Dead, s.Released, slices.Sorted(maps.Keys(s.Byzantine)))
	for _, f := range s.Faults {
		named = append(append(named, f.Node), f.Neighbours...)
	}
	for _, n := range named {
		if n < 0 || int(n) >= s.Topology.Nodes() {
			return fmt.Errorf("there is no node %d: they are numbered from 0 to %d", n, s.Topology.Nodes()-1)
		}
	}
	for _, n := range s.Dead {
		if s.Byzantine[n] != nil {
			return fmt.Errorf("%s cannot be both dead and Byzantine", s.Topology.Name(n))
		} else if slices.Contains(s.Sources, n) {
			return fmt.Errorf("%s is dead, so it cannot be a source", s.Topology.Name(n))
		}
	}
	return nil
}

func (s Scenario) checkLoad() error {
	const perValue, perStream = 64, 4096
	largest := slices.Max(s.ValueSizes)
	stored := float64(s.Topology.Nodes()) * float64(len(s.Sources)) *
		(perStream + float64(min(s.Values, s.Limits.History))*float64(largest+perValue))
	switch {
	case len(s.Sources) == 0 || s.Values < 1 && s.Load == nil:
		return errors.New("there must be a source, and a value to publish")
	case slices.Min(s.ValueSizes) < 0 || largest > s.Limits.MaxValue:
		return fmt.Errorf("a value takes 0 to %d bytes", s.Limits.MaxValue)
	case stored > maxStored:
		return fmt.Errorf("the nodes would hold more than the limit of %d GiB: use fewer sources or values", maxStored>>30)
	}
	return nil
}

func (s Scenario) checkTimes() error {
	switch {
	case s.MinDelay < 0 || s.MaxDelay < max(s.MinDelay, 1) || s.Interval < 0 || max(s.MaxDelay, s.Interval) > time.Hour:
		return errors.New("the delay must be above 0, and neither it nor the interval over an hour")
	case s.Start < 0 || float64(s.Start)+float64(s.Values)*float64(s.Interval) > float64(maxTime):
		return errors.New("publishing must start at 0 or later, and end within ten years")
	case s.Bandwidth != 0 && s.Bandwidth < minBandwidth:
		return fmt.Errorf("a link must carry at least %d bits a second", minBandwidth)
	case min(s.Healing.After, s.Healing.FirstWait, s.Healing.Lone) < 0 || max(s.Healing.After, s.Healing.FirstWait, s.Healing.Lone) > maxTime:
		return errors.New("the waits before healing must be from 0 to ten years")
	}
	return nil
}

func (s Scenario) checkFaults() error {
	if min(s.Restarts, s.Partitions) < 0 || max(s.Restarts, s.Partitions, len(s.Faults)) > maxFaults {
		return fmt.Errorf("there can be 0 to %d restarts, and as many partitions and other faults", maxFaults)
	}
	for _, f := range s.Faults {
		if err := f.check(s); err != nil {
			return fmt.Errorf("the fault %q of %s at %v: %w", f.Do, s.Topology.Name(f.Node), f.At, err)
		}
	}
	return nil
}

// liars lists the nodes that are Byzantine at any time.
func (s Scenario) liars() (liars []zones.Node) {
	for n, adversary := range s.Byzantine {
		if adversary != nil {
			liars = append(liars, n)
		}
	}
	for _, f := range s.Faults {
		if f.Do == Turn {
			liars = append(liars, f.Node)
		}
	}
	slices.Sort(liars)
	return slices.Compact(liars)
}
