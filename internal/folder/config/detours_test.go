package config_test

import (
	"testing"

	"github.com/zonecast/zonecast/internal/folder/config"
)

func TestOnlyABorderThatIsMarkedIsWhole(t *testing.T) {
	node, err := config.ReadNode("testdata/v2/graph-node.toml")
	if err != nil {
		t.Fatal(err)
	}
	unmarked, _ := node.Position()
	node.Detours = config.EncodeDetours(unmarked.View.Detours(), func(border int) bool { return border == 2 })
	marked, err := node.Position()
	if err != nil || node.Detours != "0:6,4 -:5 +2:3" || unmarked.View.Whole(2) || !marked.View.Whole(2) || marked.View.Whole(0) {
		t.Errorf("%q: %v", node.Detours, err)
	}
}
