package e2e

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/zonecast/zonecast/internal/rig"
)

func TestPairsHoldTheTwoWorstForgersOfADenseSite(t *testing.T) {
	site := []string{"--positions", "../../examples/topologies/site.csv", "--range", "80"}
	var worst struct{ Byzantine []string }
	rig.Check(t, json.Unmarshal([]byte(rig.Run(t, nil, slices.Concat([]string{"analyze", "--worst", "2", "--receiver", "gw", "--json"}, site)...).Stdout), &worst))
	for _, liar := range worst.Byzantine {
		site = append(site, "--byzantine", liar+"=forge")
	}
	const source = "b31"
	t.Run("by default they fool the gateway", func(t *testing.T) {
		m := rig.Up(t, site...)
		rig.Eventually(t, func() error {
			got := m.Try(nil, "sub", "--node", "gw", "--source", source, "--all", "--raw", "--count", "1", "--timeout", "1s")
			return rig.Unless(strings.Contains(got.Stdout, "forged"), "the gateway has %q", got.Stdout)
		})
	})
	t.Run("with pairs they fool nobody", func(t *testing.T) {
		m := rig.Up(t, append(site, "--zones", "pairs")...)
		rig.Eventually(t, func() error {
			return rig.Unless(strings.Contains(m.Do("status", "--source", source), `"forged `+source), "no lie is held back")
		})
		m.Do("pub", "--node", source, "--csv", "../../examples/sensors/greenhouse.csv")
		published := int(m.Status(source).Totals.Published)
		if audit := m.Audit(); published == 0 || audit.Checked < 29*published || len(audit.Fooled)+len(audit.Behind) > 0 {
			t.Errorf("of %d values: %+v", published, audit)
		}
	})
}
