package config

import (
	"cmp"
	"errors"
	"fmt"
	"time"
)

// A Wait is how long a link must be down before a node heals round it.
type Wait time.Duration

// The waits of a new mesh.
const (
	DefaultHeal      = Wait(5 * time.Second)
	DefaultHealFirst = LongWait(5 * time.Minute)
	DefaultHealLone  = LongWait(30 * time.Minute)
	// Off is the zero Wait: the node never heals.
	Off Wait = 0

	minWait = Wait(time.Millisecond)
)

// ParseWait reads a time such as "5s", or "off".
func ParseWait(s string) (Wait, error) {
	if s == "off" {
		return Off, nil
	}
	d, err := time.ParseDuration(s)
	if err != nil || Wait(d) < minWait {
		return Off, fmt.Errorf(`%.40q is neither a time of at least %v, such as "5s", nor "off"`, s, minWait)
	}
	return Wait(d), nil
}

func (w Wait) String() string {
	switch d := time.Duration(w); {
	case w == Off:
		return "off"
	case d%time.Minute == 0:
		return fmt.Sprintf("%dm", d/time.Minute)
	default:
		return d.String()
	}
}

// MarshalText implements [encoding.TextMarshaler].
func (w Wait) MarshalText() ([]byte, error) { return []byte(w.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (w *Wait) UnmarshalText(text []byte) (err error) {
	*w, err = ParseWait(string(text))
	return err
}

// A LongWait is a [Wait] whose zero stands for a default, so it cannot be off.
type LongWait Wait

// MarshalText implements [encoding.TextMarshaler].
func (w LongWait) MarshalText() ([]byte, error) { return Wait(w).MarshalText() }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (w *LongWait) UnmarshalText(text []byte) error {
	if string(text) == "off" {
		return errors.New(`this wait cannot be off: give a long time, such as "24h", or set heal = "off"`)
	}
	if (*Wait)(w).UnmarshalText(text) != nil {
		return fmt.Errorf(`%.40q is not a time of at least %v, such as "30m"`, text, minWait)
	}
	return nil
}

// Heals reports whether the node heals. Flooding has no borders to mend.
func (n Node) Heals() bool { return n.Heal != Off && n.Mesh.Protocol == ProtocolZones }

// FirstWait is heal_first, or its default, which is never shorter than heal.
func (n Node) FirstWait() time.Duration { return n.waitOr(n.HealFirst, DefaultHealFirst) }

// LoneWait is heal_lone, or its default, which is never shorter than heal.
func (n Node) LoneWait() time.Duration { return n.waitOr(n.HealLone, DefaultHealLone) }

func (n Node) waitOr(given, usual LongWait) time.Duration {
	return time.Duration(cmp.Or(given, max(usual, LongWait(n.Heal))))
}

// ShownWaits is heal and heal_lone, as a status gives them.
func (n Node) ShownWaits() (heal, lone string) {
	if n.Heal == Off {
		return Off.String(), ""
	}
	return n.Heal.String(), Wait(n.LoneWait()).String()
}

// SetLoneWait sets heal_lone, where zero stands for the default. It leaves the
// default out of the file, which a release that lacks the setting can then read.
func (n *Node) SetLoneWait(wait time.Duration) {
	if n.HealLone = 0; wait != n.LoneWait() {
		n.HealLone = LongWait(wait)
	}
}

func (n Node) checkHealing() error {
	switch {
	case n.Heal != Off && n.Heal < minWait:
		return fmt.Errorf(`heal is %v: give a time of at least %v, in quotes and with its unit, such as "5s"`, n.Heal, minWait)
	case n.FirstWait() < time.Duration(n.Heal):
		return fmt.Errorf("heal_first is %v: it must be at least heal, which is %v", Wait(n.HealFirst), n.Heal)
	case n.LoneWait() < time.Duration(n.Heal):
		return fmt.Errorf("heal_lone is %v: it must be at least heal, which is %v", Wait(n.HealLone), n.Heal)
	case n.Mesh.Shape != ShapeGraph && n.Detours != "":
		return errors.New("a torus or grid derives its detours: delete that setting")
	}
	return nil
}
