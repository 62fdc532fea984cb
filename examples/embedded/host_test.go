package main

// These tests of package daemon are here because they need a full libp2p host.

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/libp2p/go-libp2p"
	"github.com/libp2p/go-libp2p/core/crypto"
	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/p2p/protocol/ping"
	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/daemon"
	"github.com/zonecast/zonecast/wire"
	"github.com/zonecast/zonecast/zones"
)

const (
	patience = 2 * time.Minute
	onQUIC   = "/ip4/127.0.0.1/udp/0/quic-v1"
	onTCP    = "/ip4/127.0.0.1/tcp/0"
	noHost   = ""
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newHost(t *testing.T, listen string) host.Host {
	t.Helper()
	h, err := libp2p.New(libp2p.ListenAddrStrings(listen), libp2p.DisableRelay())
	check(t, err)
	t.Cleanup(func() { _ = h.Close() })
	return h
}

var portsTried atomic.Int32

// freeAddress stays below the ports that the kernel gives to dialling sockets.
func freeAddress() string {
	for {
		port := 10_000 + os.Getpid()%1000*16 + int(portsTried.Add(1))
		if listener, err := net.Listen("tcp", fmt.Sprint("127.0.0.1:", port)); err == nil && listener.Close() == nil {
			return fmt.Sprint("/ip4/127.0.0.1/tcp/", port)
		}
	}
}

type member struct {
	daemon.Settings
	daemon.Options
	address string
}

// pair is two linked nodes, of which a dials b.
func pair(t *testing.T, transports ...string) (a, b *member) {
	t.Helper()
	graph, err := zones.NewGraph([]string{"a", "b"}, [][2]zones.Node{{0, 1}}, nil)
	check(t, err)
	var both []*member
	for i, transport := range transports {
		m := &member{Settings: daemon.Settings{
			Node: graph.Name(zones.Node(i)), Mesh: daemon.Mesh{ID: strings.Repeat("5e", 16), Graph: graph}, Dir: t.TempDir(), FirstRun: true,
		}}
		if transport == noHost {
			m.Key, _, _ = crypto.GenerateEd25519Key(nil)
			m.Listen = freeAddress()
			m.address = fmt.Sprintf("%s/p2p/%s", m.Listen, must(peer.IDFromPrivateKey(m.Key)))
		} else {
			m.Host = newHost(t, transport)
			m.address = fmt.Sprintf("%s/p2p/%s", m.Host.Addrs()[0], m.Host.ID())
		}
		both = append(both, m)
	}
	for i, m := range both {
		m.Neighbours = []daemon.Neighbour{{Node: both[1-i].Node, Address: both[1-i].address}}
	}
	return both[0], both[1]
}

func (m *member) start(t *testing.T) *daemon.Node {
	t.Helper()
	node, err := daemon.Start(context.Background(), m.Settings, m.Options)
	check(t, err)
	t.Cleanup(func() { check(t, node.Stop()) })
	return node
}

// cross publishes values at one node, and sees them arrive at another.
func cross(t *testing.T, from, to *daemon.Node, values ...[]byte) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	receipt, err := from.Publish(ctx, values...)
	check(t, err)
	subscription, err := to.Subscribe(ctx, client.Selection{Source: receipt.Source, From: receipt.First})
	check(t, err)
	for event, err := range subscription.Events() {
		if check(t, err); !bytes.Equal(event.Value, values[event.Seq-receipt.First]) {
			t.Fatalf("got %+v", event)
		} else if event.Seq == receipt.Last {
			return
		}
	}
}

func await(t *testing.T, node *daemon.Node, holds func(client.Status) bool) {
	t.Helper()
	for giveUp := time.Now().Add(patience); ; time.Sleep(10 * time.Millisecond) {
		status, err := node.Status(t.Context())
		if check(t, err); holds(status) {
			return
		} else if time.Now().After(giveUp) {
			t.Fatalf("still %+v", status)
		}
	}
}

func TestNodesLinkOverAnyTransportAndAcrossRestarts(t *testing.T) {
	for name, transports := range map[string][]string{
		"QUIC": {onQUIC, onQUIC}, "TCP": {onTCP, onTCP}, "a host dials a node": {onTCP, noHost}, "a node dials a host": {noHost, onTCP},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			a, b := pair(t, transports...)
			nodes := []*daemon.Node{a.start(t), b.start(t)}
			for i, m := range []*member{a, b} {
				cross(t, nodes[0], nodes[1], slices.Repeat([][]byte{bytes.Repeat([]byte{7}, 4096)}, 100)...)
				check(t, nodes[i].Stop())
				nodes[i] = m.start(t)
				cross(t, nodes[1], nodes[0], []byte("again"))
			}
		})
	}
}

func TestTheHostKeepsItsOtherProtocolsAndIsLeftAsItWasFound(t *testing.T) {
	a, b := pair(t, onQUIC, onQUIC)
	b.Listen = freeAddress()
	listening := len(b.Host.Network().ListenAddresses())
	first, second := a.start(t), b.start(t)
	cross(t, first, second, []byte("21.5"))
	if _, err := daemon.Start(t.Context(), daemon.Settings{Node: b.Node, Mesh: b.Mesh, Neighbours: b.Neighbours}, b.Options); err == nil ||
		!strings.Contains(err.Error(), "already runs a node") {
		t.Errorf("a second node on the host: %v", err)
	}
	shared := a.Host.Network().ConnsToPeer(b.Host.ID())[0]
	check(t, (<-ping.Ping(t.Context(), a.Host, b.Host.ID())).Error)
	check(t, errors.Join(first.Stop(), second.Stop()))

	check(t, (<-ping.Ping(t.Context(), a.Host, b.Host.ID())).Error)
	if h := b.Host; shared.IsClosed() || slices.Contains(h.Mux().Protocols(), wire.ProtocolID) ||
		h.ConnManager().IsProtected(a.Host.ID(), "") || len(h.Network().ListenAddresses()) != listening {
		t.Errorf("the host has %v and listens on %v; connection closed: %v", h.Mux().Protocols(), h.Network().ListenAddresses(), shared.IsClosed())
	}
}

func TestAStrangerOnTheHostIsToldNothing(t *testing.T) {
	_, b := pair(t, onQUIC, onQUIC)
	node, stranger := b.start(t), newHost(t, onQUIC)
	check(t, stranger.Connect(t.Context(), *must(peer.AddrInfoFromString(b.address))))
	var told []byte
	stream, err := stranger.NewStream(t.Context(), b.Host.ID(), wire.ProtocolID)
	if err == nil {
		told, err = io.ReadAll(stream)
	}
	if len(told) > 0 || !errors.Is(err, network.ErrReset) {
		t.Errorf("it was told %q, and %v", told, err)
	}
	await(t, node, func(s client.Status) bool {
		return strings.Contains(s.Refused, stranger.ID().String()+" is no neighbour")
	})
}

func TestWrongIdentitiesAreNamed(t *testing.T) {
	for _, transports := range [][]string{{onQUIC, onQUIC}, {noHost, onTCP}, {onTCP, noHost}} {
		a, b := pair(t, transports...)
		other, _ := pair(t, noHost, noHost)
		b.Neighbours[0].Address = other.address
		b.start(t)
		await(t, a.start(t), func(s client.Status) bool {
			return s.Neighbours[0].Mismatch && strings.Contains(s.Neighbours[0].Problem, "does not list this node's peer id")
		})
	}

	a, _ := pair(t, onTCP, noHost)
	a.Key, _, _ = crypto.GenerateEd25519Key(nil)
	if _, err := daemon.Start(t.Context(), a.Settings, a.Options); err == nil || !strings.Contains(err.Error(), "libp2p.Identity(settings.Key)") {
		t.Errorf("a host with another key: %v", err)
	}
}

// One value takes ten seconds here, and the host shows only whole Noise messages.
func TestASlowLinkToAHostStaysUp(t *testing.T) {
	t.Parallel()
	a, b := pair(t, noHost, onTCP)
	a.Shaping.Rate, a.Mesh.Limits.MaxValue, b.Mesh.Limits.MaxValue = 40_000, 50_000, 50_000
	first, second := a.start(t), b.start(t)
	cross(t, first, second, make([]byte, 50_000))
	if status := must(second.Status(t.Context())); status.Neighbours[0].Opens != 1 {
		t.Errorf("the link broke: %+v", status.Neighbours)
	}
}
