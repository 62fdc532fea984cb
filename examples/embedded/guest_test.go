package main

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/libp2p/go-libp2p"
	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/peer"
	rcmgr "github.com/libp2p/go-libp2p/p2p/host/resource-manager"
	"github.com/libp2p/go-libp2p/p2p/net/swarm"
	circuit "github.com/libp2p/go-libp2p/p2p/protocol/circuitv2/client"
	"github.com/libp2p/go-libp2p/p2p/protocol/circuitv2/relay"
	"github.com/multiformats/go-multiaddr"
	"github.com/zonecast/zonecast/client"
)

const nowhere = "/ip4/127.0.0.1/tcp/9"

func hostWith(t *testing.T, options ...libp2p.Option) host.Host {
	h := must(libp2p.New(append(options, libp2p.EnableRelay())...))
	t.Cleanup(func() { _ = h.Close() })
	return h
}

func connect(t *testing.T, from, to host.Host) {
	t.Helper()
	check(t, from.Connect(t.Context(), peer.AddrInfo{ID: to.ID(), Addrs: to.Addrs()}))
}

// guests are two nodes on given hosts. Only the first has an address for the other.
func guests(t *testing.T, first, second host.Host, address string) (a, b *member) {
	a, b = pair(t, noHost, noHost)
	a.Key, a.Listen, a.Host, b.Key, b.Listen, b.Host = nil, "", first, nil, "", second
	a.Neighbours[0].Address, b.Neighbours[0].Address = address+"/p2p/"+second.ID().String(), nowhere+"/p2p/"+first.ID().String()
	return a, b
}

// newRelay returns the start of an address through it, and what reserves a host a place there.
func newRelay(t *testing.T, options ...relay.Option) (address string, reserve func(host.Host)) {
	r := hostWith(t, libp2p.ListenAddrStrings(onTCP))
	must(relay.New(r, options...))
	return fmt.Sprintf("%s/p2p/%s/p2p-circuit", r.Addrs()[0], r.ID()), func(h host.Host) {
		connect(t, h, r)
		must(circuit.Reserve(t.Context(), h, peer.AddrInfo{ID: r.ID(), Addrs: r.Addrs()}))
	}
}

func problem(want string) func(client.Status) bool {
	return func(s client.Status) bool { return strings.Contains(s.Neighbours[0].Problem, want) }
}

func TestALinkCrossesARelayAndNamesItsLimits(t *testing.T) {
	t.Parallel()
	address, reserve := newRelay(t)
	a, b := guests(t, hostWith(t, libp2p.NoListenAddrs), hostWith(t, libp2p.NoListenAddrs), address)
	reserve(b.Host)
	first, second := a.start(t), b.start(t)
	cross(t, first, second, slices.Repeat([][]byte{bytes.Repeat([]byte{7}, 4096)}, 50)...) // which is over the relay's 128 KiB
	await(t, first, problem("its relay cuts each connection"))
}

func TestTheHostsBackoffDoesNotKeepANeighbourAway(t *testing.T) {
	t.Parallel()
	address, reserve := newRelay(t, relay.WithInfiniteLimits())
	a, b := guests(t, hostWith(t, libp2p.NoListenAddrs), hostWith(t, libp2p.NoListenAddrs), address)
	for range 20 { // five minutes' worth
		a.Host.Network().(*swarm.Swarm).Backoff().AddBackoff(b.Host.ID(), multiaddr.StringCast(address))
	}
	first := a.start(t)
	await(t, first, problem("failed to dial"))
	reserve(b.Host)
	cross(t, first, b.start(t), []byte("back"))
}

func TestARelayedConnectionDoesNotHideADirectAddress(t *testing.T) {
	t.Parallel()
	address, reserve := newRelay(t)
	reachable := hostWith(t, libp2p.ListenAddrStrings(onTCP))
	a, b := guests(t, hostWith(t, libp2p.NoListenAddrs), reachable, reachable.Addrs()[0].String())
	reserve(reachable)
	check(t, a.Host.Connect(t.Context(), peer.AddrInfo{ID: reachable.ID(), Addrs: []multiaddr.Multiaddr{multiaddr.StringCast(address)}}))
	second, first := b.start(t), a.start(t)
	cross(t, first, second, slices.Repeat([][]byte{bytes.Repeat([]byte{7}, 4096)}, 50)...)
	if link := must(first.Status(t.Context())).Neighbours[0]; link.Opens != 1 {
		t.Errorf("the relay's limit broke it: %+v", link)
	}
}

func TestAHostAtItsLimitOfConnectionsIsGivenAsTheCause(t *testing.T) {
	t.Parallel()
	limits := rcmgr.PartialLimitConfig{System: rcmgr.ResourceLimits{ConnsInbound: 1}}.Build(rcmgr.DefaultLimits.AutoScale())
	busy := hostWith(t, libp2p.ListenAddrStrings(onTCP), libp2p.ResourceManager(must(rcmgr.NewResourceManager(rcmgr.NewFixedLimiter(limits)))))
	connect(t, newHost(t, onTCP), busy)
	a, b := guests(t, hostWith(t, libp2p.ListenAddrStrings(onTCP)), busy, busy.Addrs()[0].String())
	first, second := a.start(t), b.start(t)
	await(t, first, problem("its limit of inbound connections"))
	await(t, second, problem("this host is at its limit of connections"))

	// With an address to call, the busy host needs no room.
	check(t, second.Stop())
	b.Neighbours[0].Address = fmt.Sprintf("%s/p2p/%s", a.Host.Addrs()[0], a.Host.ID())
	cross(t, first, b.start(t), []byte("in"))
}

func TestStopLeavesNoListenerAndTheNextStartWorks(t *testing.T) {
	t.Parallel()
	port := freeAddress()[len("/ip4/127.0.0.1/tcp/"):]
	for _, listen := range []string{onQUIC, "/ip4/127.0.0.1/udp/" + port + "/quic-v1", onQUIC + "/webtransport", freeAddress()} {
		a, b := pair(t, onTCP, onTCP)
		a.Listen = listen
		before, second := len(a.Host.Network().ListenAddresses()), b.start(t)
		for range 2 {
			first := a.start(t)
			cross(t, first, second, []byte(listen))
			if check(t, first.Stop()); len(a.Host.Network().ListenAddresses()) != before {
				t.Errorf("after %s, the host listens on %v", listen, a.Host.Network().ListenAddresses())
			}
		}
	}
}
