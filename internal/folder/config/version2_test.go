package config_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/zones"
)

const version2 = "testdata/v2/graph-node.toml"

func TestVersion2FilesOpenWhole(t *testing.T) {
	node, err := config.ReadNode(version2)
	check(t, err)
	position, err := node.Position()
	check(t, err)
	if string(node.Encode()) != read(t, version2) || node.Heal != config.DefaultHeal || node.FirstWait() != 10*time.Minute {
		t.Errorf("read %+v", node)
	}
	want := []zones.Detour{{Links: 6}, {Links: 4}, {Zone: 1, Border: -1, Links: 5}, {Zone: 2, Border: 2, Links: 3}}
	if got := position.View.Detours(); !slices.Equal(got, want) || config.EncodeDetours(got, position.View.Whole) != node.Detours {
		t.Errorf("the detours are %v", got)
	}
	if id, err := node.Neighbours[1].ID(); err != nil || id.String() != "12D3KooWEDJhawNTohZwZG94p6uTckgXwvdWehwegkgS59qTyXVv" {
		t.Errorf("the peer id in the multiaddr is %s: %v", id, err)
	}
}

func TestAReleasedFileHealsOnlyOnceItIsToldTo(t *testing.T) {
	for line, want := range map[string]bool{"": false, `heal = "off"`: false, `heal = "5s"`: true} {
		loaded, err := edited(t, strings.NewReplacer("listen =", line+"\nlisten =").Replace)
		if check(t, err); loaded.Node.Heals() != want || loaded.Node.FirstWait() != 5*time.Minute {
			t.Errorf("with %q: %+v", line, loaded.Node)
		}
	}
	graph, err := config.ReadNode("testdata/v1/graph-node.toml")
	check(t, err)
	graph.Heal = config.DefaultHeal
	if _, err := graph.Locate(); err == nil || !strings.Contains(err.Error(), "zonecast heal --set 5s") {
		t.Errorf("a graph with no detours: %v", err)
	}
}

func TestDetoursThatDoNotFitAreRefused(t *testing.T) {
	node, err := config.ReadNode(version2)
	check(t, err)
	for _, node.Detours = range []config.Detours{"3:1", "-1:1", "0:8", "0:", "0", "0:1,,2", "x:1", config.Detours("0:1" + strings.Repeat(",1", zones.MaxDetours))} {
		if _, err := node.Position(); err == nil {
			t.Errorf("%.20q was taken", node.Detours)
		}
	}
}

func TestAddressesInBothForms(t *testing.T) {
	for _, c := range [][3]string{
		{"127.0.0.1:7400", "/ip4/127.0.0.1/tcp/7400", "tcp 127.0.0.1:7400"},
		{":7400", "/ip4/0.0.0.0/tcp/7400", "tcp :7400"},
		{"[fe80::1%eth0]:7400", "/ip6zone/eth0/ip6/fe80::1/tcp/7400", "tcp [fe80::1%eth0]:7400"},
		{"pi.test:7400", "/dns/pi.test/tcp/7400", "tcp pi.test:7400"},
		{"/dns6/pi.test/tcp/7400", "/dns6/pi.test/tcp/7400", "tcp6 pi.test:7400"},
		{"/ip6/::1/tcp/7400/p2p/12D3KooWEDJhawNTohZwZG94p6uTckgXwvdWehwegkgS59qTyXVv", "/ip6/::1/tcp/7400", "tcp6 [::1]:7400"},
		{"/ip4/127.0.0.1/udp/7400/quic-v1", "/ip4/127.0.0.1/udp/7400/quic-v1", " "},
		{"/ip4/127.0.0.1/tcp/7400/ws", "/ip4/127.0.0.1/tcp/7400/ws", " "},
	} {
		m, _, err := config.Multiaddr(c[0])
		network, hostPort, _ := config.TCP(c[0])
		if check(t, err); m.String() != c[1] || network+" "+hostPort != c[2] {
			t.Errorf("%s is %s, and on TCP %s %s", c[0], m, network, hostPort)
		}
	}
}
