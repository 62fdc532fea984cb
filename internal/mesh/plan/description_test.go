package plan

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/zonecast/zonecast/internal/folder/config"
)

// describe takes settings such as "size=4 grid=true".
func describe(settings string) (d Description, err error) {
	for setting := range strings.FieldsSeq(settings) {
		name, text, _ := strings.Cut(setting, "=")
		err = errors.Join(err, d.Set(name, text))
	}
	return d, err
}

func TestADescriptionKnowsWhatWasGiven(t *testing.T) {
	d, err := describe("grid=false heal=off")
	d.Order = 2
	other := d
	if err := errors.Join(err, other.Set("port", "0")); err != nil || d.Set("rate", "x") == nil {
		t.Fatal(err)
	}
	for _, name := range append(Settings(), "colour") {
		if want := name == "grid" || name == "heal" || name == "order"; d.Has(name) != want {
			t.Errorf("Has(%q) is %v", name, !want)
		}
	}
}

func TestAnEmptyDescriptionIsTheDefaultMesh(t *testing.T) {
	spec, err := Description{}.Spec(t.Context(), Observer{})
	if err != nil || spec.String() != "8x8 torus, order 3" || spec.Heal != time.Duration(config.DefaultHeal) || !spec.Open {
		t.Errorf("%v, healing after %v: %v", spec, spec.Heal, err)
	}
}

func TestDescriptionsThatAreRefused(t *testing.T) {
	for settings, want := range map[string]string{
		"colour=red":                    `no setting "colour"`,
		"order=two":                     `order cannot be "two"`,
		"order=0":                       "--order must be at least 1",
		"history=0":                     "--history must be at least 1",
		"size=":                         "size",
		"range=3":                       "--range needs --positions too",
		"largest-component=true":        "needs --topology or --positions",
		"topology=f min-weight=NaN":     "must be a number",
		"topology=f size=4":             "--topology and --size do not go together",
		"topology=f zones=thick":        "--zones thick and a graph",
		"withstand=2":                   "needs --zones best",
		"zones=pairs protocol=flood":    "chooses the zones",
		"zones=round":                   `no zones "round"`,
		"heal=soon":                     "--heal: ",
		"heal=off heal-lone=1h":         "--heal-lone has no effect",
		"heal-first=off":                "cannot be off",
		"heal-first=x":                  "must be a time",
		"topology=/no/such/folder/file": "/no/such/folder/file",
	} {
		d, err := describe(settings)
		if err == nil {
			_, err = d.Spec(t.Context(), Observer{})
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v; want %q", settings, err, want)
		}
	}
}

func TestANetworkStandsForItsFile(t *testing.T) {
	if _, err := (Description{}).ReadNetwork(Observer{}); err == nil {
		t.Error("a lattice was read as a file")
	}
	var notes []string
	observer := Observer{Note: func(line string) { notes = append(notes, line) }}
	network, err := Description{Topology: listFile(t, "a b\nb c\nc d\nd a\na c\nb d")}.ReadNetwork(observer)
	if err != nil || len(notes) == 0 {
		t.Fatalf("%v, with notes %q", err, notes)
	}
	d := Description{Network: network, Topology: "gone", Zones: ZonesPairs}
	if layout, err := d.Layout(t.Context(), Observer{}); err != nil || layout.String() != "graph of 4 nodes, pairs" {
		t.Errorf("%v, %v", layout, err)
	}
	if _, err := (Description{Network: network, Size: "4"}).Layout(t.Context(), Observer{}); err == nil {
		t.Error("a graph took a size")
	}
}

func TestASearchStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := (Description{Zones: ZonesBest, Size: "5", Grid: true, Withstand: 2}).Layout(ctx, Observer{}); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}
