package e2e

import (
	"regexp"
	"testing"

	"github.com/zonecast/zonecast/internal/rig"
)

// The outside suite also takes the steps that need socat, a browser or InfluxDB.
func TestTheTutorialWorksWithGoAlone(t *testing.T) {
	t.Parallel()
	tutorial, taken := rig.OpenTutorial(t, root), 0
	for _, step := range tutorial.Steps {
		if !regexp.MustCompile("instrument|Plot|InfluxDB").MatchString(step.Section) {
			tutorial.Take(step)
			taken++
		}
	}
	if taken < 15 {
		t.Errorf("found only %d commands", taken)
	}
}
