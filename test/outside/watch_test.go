//go:build outside

package outside

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/zonecast/zonecast/internal/rig"
)

func temperature(i int) string {
	return fmt.Sprintf("%.1f", 21+2*math.Sin(float64(i)/14)+0.3*math.Sin(float64(i)*1.3))
}

// This is also the scene of docs/figures/watch.png.
func TestWatchShowsTheFooledAndStarvedBesideThePrediction(t *testing.T) {
	m := rig.Up(t, "--size", "11", "--byzantine", "4,7=forge", "--byzantine", "5,8=forge", "--byzantine", "9,2=silent", "--byzantine", "9,4=silent")
	var readings strings.Builder
	for i := range 90 {
		fmt.Fprintln(&readings, temperature(i))
	}
	m.Pipe(strings.NewReader(readings.String()), "pub", "--node", "3,3", "--lines", "-")
	page := openWatch(t, m.Dir, "")
	for _, side := range []string{"#observed .legend", "#predicted .legend"} {
		page.await(side, "1 source 3,3", "4 Byzantine 4,7 5,8 9,2 9,4", "2 fooled 4,8 5,7", "1 starved 9,3")
	}
	page.await("#observed .legend", "113 up to date")

	page.clickMiddle("#observed .map")
	page.await("aside", "4 of 4 links up", "On the border of 36 zones", "3,3 #90 "+temperature(89))
	rig.Check(t, rig.Unless(evaluate[string](page, `location.hash`) == "#source=3,3&node=6,6", "the click did not pick 6,6"))
	rig.Check(t, rig.Unless(evaluate[bool](page, `document.querySelector("#chart polyline").points.length == 90`), "the chart lacks points"))
	m.Do("pub", "--node", "3,3", temperature(90))
	page.await("#recent", "#91 "+temperature(90))
	page.await("#wave", "#91 reached")
	page.photograph("watch")
}

func TestWatchKeepsValuesAsTextAndOutlastsItsNodes(t *testing.T) {
	m := rig.Init(t, "--size", "3")
	page := openWatch(t, m.Dir, "#source=1,1&node=2,2")
	page.await("body", "No node is running", "9 down", "Not running.")
	m.Start()
	const markup = `<script>window.ran=1</script><img src=x onerror="window.ran=1">`
	m.Do("pub", "--node", "1,1", markup+"\x1b\u202e")
	for _, place := range []string{"#newest", "#recent", "#latest"} {
		page.await(place, markup+`\x1b\u202e`)
	}
	rig.Check(t, rig.Unless(evaluate[bool](page, `!window.ran && !document.querySelector("body script, img[onerror]")`), "a value became markup"))

	m.Kill("2,3")
	m.Do("pub", "--node", "1,1", "21.5")
	page.await("body", "1 down 2,3", "7 up to date", "The link to 2,3 is down")
	page.photograph("down")
	m.Start()
	page.await("body", "8 up to date", "4 of 4 links up")

	m.Do("down")
	m.Do("epoch", "--set", "2")
	m.Start()
	m.Do("pub", "--node", "1,1", "afresh")
	page.await("body", "epoch 2", "1,1 #1 afresh", "8 up to date", "0 fooled")
}

func TestWatchSaysWhatOneNodesFolderCannotKnow(t *testing.T) {
	m := rig.Up(t, "--size", "4")
	m.Publish("1,1", 1, 3)
	page := openWatch(t, m.Path("2,2"), "#source=1,1&node=3,3", "--byzantine", "4,4")
	page.await("body", "not checked against it", "1 up to date", "13 in another folder", "1 Byzantine 4,4", "Not in this folder.")
}

func TestWatchDrawsAGraph(t *testing.T) {
	m := rig.Up(t, "--topology", "../../examples/topologies/field-small.txt", "--byzantine", "s3=silent")
	m.Publish("s1", 1, 3)
	page := openWatch(t, m.Dir, "#node=s21")
	page.await("body", "graph of 56 nodes", "s1 #3 reading 3", "1 Byzantine s3", "54 up to date", "On the border of")
	page.photograph("graph")
}

func TestWatchGetsRoundALargeMesh(t *testing.T) {
	page := openWatch(t, rig.Init(t, "--size", "18").Dir, "", "--byzantine", "9,9")
	page.await("body", "No node is running", "323 down", "322 served")
}
