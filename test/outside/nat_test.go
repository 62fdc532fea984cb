//go:build outside

package outside

import (
	"path/filepath"
	"regexp"
	"testing"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/rig"
)

// The hidden node has the higher number, so by itself the other would be the one to dial.
func TestANodeBehindANATLinksThoughItsMappingAndAddressChange(t *testing.T) {
	t.Parallel()
	l := &lab{workplace: workplace{t: t, dir: t.TempDir()}}
	public, router, hidden := l.newMachine(1), l.newMachine(2), l.newMachine(3)
	router.ip("link add wan type veth peer name eth0 netns " + public.namespace)
	router.ip("link add lan type veth peer name eth0 netns " + hidden.namespace)
	public.shell("ip address add 192.0.2.1/24 dev eth0; ip link set eth0 up")
	hidden.shell("ip address add 10.0.0.2/24 dev eth0; ip link set eth0 up; ip route add default via 10.0.0.1")
	// Like a carrier's, it drops what it has no mapping for, and says nothing.
	router.shell(`PATH=$PATH:/usr/sbin
		ip address add 192.0.2.2/24 dev wan; ip address add 10.0.0.1/24 dev lan; ip link set wan up; ip link set lan up
		echo 1 >/proc/sys/net/ipv4/ip_forward; echo 0 >/proc/sys/net/netfilter/nf_conntrack_tcp_loose
		nft 'table ip box {
			chain out { type nat hook postrouting priority srcnat; oifname wan masquerade random; }
			chain through { type filter hook forward priority filter; policy drop; ct state established accept; iifname lan ct state new accept; }
			chain in { type filter hook input priority filter; policy drop; }
		}'`)

	l.write("pair", "a b\n")
	m := rig.At(t, filepath.Join(l.dir, "mesh"))
	m.Do("init", "--topology", filepath.Join(l.dir, "pair"), "--protocol", "flood", "--port", "7400")
	for node, addresses := range map[string][2]string{"a": {"192.0.2.1:7400", "10.0.0.2:7401"}, "b": {"10.0.0.2:7401", "192.0.2.1:7400"}} {
		settings, err := config.ReadNode(config.Folder(m.Path(node)).Settings())
		rig.Check(t, err)
		m.Edit(node, settings.Listen, addresses[0])
		m.Edit(node, settings.Neighbours[0].Address, addresses[1])
	}
	public.shell(rig.Binary + " up --detach --node a --dir " + m.Dir)
	hidden.shell(rig.Binary + " up --detach --node b --dir " + m.Dir)

	for i, upset := range []string{"true", "conntrack -F", "ip address del 192.0.2.2/24 dev wan; ip address add 192.0.2.77/24 dev wan"} {
		opens := m.Status("a").Neighbours[0].Opens
		router.shell("PATH=$PATH:/usr/sbin; " + upset)
		for _, ends := range [][2]string{{"a", "b"}, {"b", "a"}} {
			m.Publish(ends[0], i+1, i+1)
			m.Expect(ends[1], ends[0], rig.Numbered(1, i+1))
		}
		if link := m.Status("a").Neighbours[0]; i > 0 && link.Opens == opens {
			t.Errorf("%q did not break the link: %+v", upset, link)
		}
	}
	if seen := public.shell("ss -Htn state established"); !regexp.MustCompile(`:7400 +192.0.2.77:`).MatchString(seen) {
		t.Errorf("the link does not come from the new address:\n%s", seen)
	}
}
