package config_test

import (
	"strings"
	"testing"
	"time"

	"github.com/zonecast/zonecast/internal/folder/config"
)

const version3 = "testdata/v3/node.toml"

func TestVersion3FilesOpenWhole(t *testing.T) {
	node, err := config.ReadNode(version3)
	check(t, err)
	if string(node.Encode()) != read(t, version3) || node.FirstWait() != 10*time.Minute || node.LoneWait() != 2*time.Hour {
		t.Errorf("read %+v", node)
	}
}

func TestTheDefaultHealLoneNeedsNoVersion3(t *testing.T) {
	node, err := config.ReadNode(version3)
	check(t, err)
	node.HealFirst = 0
	for heal, usual := range map[time.Duration]time.Duration{time.Second: 30 * time.Minute, time.Hour: time.Hour} {
		for _, given := range []time.Duration{0, usual} {
			node.Heal = config.Wait(heal)
			node.SetLoneWait(given)
			if file := string(node.Encode()); node.LoneWait() != usual || !strings.Contains(file, "version = 2\n") || strings.Contains(file, "heal_lone") {
				t.Errorf("given %v, it waits %v:\n%s", given, node.LoneWait(), file)
			}
		}
	}
}
