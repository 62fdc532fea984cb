package daemon_test

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/daemon"
	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/folder/label"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/rig"
	"github.com/zonecast/zonecast/internal/sensor/latest"
	"github.com/zonecast/zonecast/protocol"
	"github.com/zonecast/zonecast/zones"
)

func load(t *testing.T, member mesh.Member) daemon.Settings {
	t.Helper()
	settings, err := daemon.Load(string(member.Folder))
	rig.Check(t, err)
	return settings
}

func embed(t *testing.T, settings daemon.Settings, options daemon.Options) *daemon.Node {
	t.Helper()
	node, err := daemon.Start(context.Background(), settings, options)
	rig.Check(t, err)
	t.Cleanup(func() { rig.Check(t, node.Stop()) })
	return node
}

func await(t *testing.T, node *daemon.Node, holds func(client.Status) bool) (status client.Status) {
	t.Helper()
	rig.Eventually(t, func() (err error) {
		status, err = node.Status(t.Context())
		return errors.Join(err, rig.Unless(holds(status), "%+v", status))
	})
	return status
}

func linksUp(links int) func(client.Status) bool {
	return func(s client.Status) bool { return s.LinksUp == links }
}

// take returns a subscription's first events.
func take(t *testing.T, node *daemon.Node, selection client.Selection, count int) (events []client.Event, after client.Cursor) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), rig.Patience)
	defer cancel()
	subscription, err := node.Subscribe(ctx, selection)
	rig.Check(t, err)
	for event, err := range subscription.Events() {
		rig.Check(t, err)
		if events = append(events, event); len(events) == count {
			break
		}
	}
	return events, subscription.Cursor()
}

func TestSettingsInCodeDefaultAsInitDoes(t *testing.T) {
	members := newMesh(t)
	start(t, members[1])
	file := load(t, members[0])
	node := embed(t, daemon.Settings{
		Node: "1, 1", Key: file.Key, Listen: file.Listen, Neighbours: file.Neighbours, FirstRun: true,
		Mesh: daemon.Mesh{ID: file.Mesh.ID, Size: "3", Limits: protocol.Limits{Rate: file.Mesh.Limits.Rate}},
	}, daemon.Options{})
	status := await(t, node, linksUp(1))
	receipt, err := node.Publish(t.Context(), []byte("21.5"))
	rig.Check(t, err)
	if receipt != (client.Receipt{Source: "1,1", First: 1, Last: 1}) || status.Heal != "5s" || len(status.Warnings) > 0 {
		t.Errorf("%+v, %+v", receipt, status)
	}
}

func TestManyGoroutinesShareAHandleUntilItStops(t *testing.T) {
	node := embed(t, load(t, newMesh(t)[0]), daemon.Options{})
	const users = 8
	var running sync.WaitGroup
	for user := range users {
		subscription, err := node.Subscribe(t.Context(), client.Selection{All: true}) // the first users are publishing already
		rig.Check(t, err)
		running.Go(func() {
			var seq uint64
			for event, err := range subscription.Events() {
				if seq++; err == nil && event.Seq != seq || err != nil && !errors.Is(err, client.ErrDown) {
					t.Errorf("event %d: %+v, %v", seq, event, err)
				}
			}
		})
		running.Go(func() {
			var err error
			for err == nil {
				if _, err = node.Publish(t.Context(), fmt.Append(nil, user)); err == nil {
					_, err = node.Latest(t.Context(), "")
				}
			}
			if !errors.Is(err, client.ErrDown) || node.Wait() != nil {
				t.Errorf("a publisher ended with %v", err)
			}
		})
	}
	await(t, node, func(s client.Status) bool { return s.Totals.Published > 10*users })
	running.Go(func() { _ = node.Stop() })
	rig.Check(t, node.Stop())
	running.Wait()
	if _, err := node.Subscribe(t.Context(), client.Selection{}); !errors.Is(err, client.ErrDown) {
		t.Errorf("after Stop: %v", err)
	}
}

func TestASubscriptionKeepsItsValuesAndItsPlace(t *testing.T) {
	settings := load(t, newMesh(t)[0])
	node := embed(t, settings, daemon.Options{})
	values := slices.Collect(strings.Lines(rig.Numbered(1, 3000)))
	var batch [][]byte
	for _, value := range values {
		batch = append(batch, []byte(value))
	}
	_, err := node.PublishOnce(t.Context(), "key", batch...)
	rig.Check(t, err)
	first, cursor := take(t, node, client.Selection{All: true}, 1500)
	rig.Check(t, node.Stop())

	node = embed(t, settings, daemon.Options{})
	again, err := node.PublishOnce(t.Context(), "key", batch...)
	rest, _ := take(t, node, client.Selection{Cursor: &cursor}, 1500)
	same := slices.EqualFunc(append(first, rest...), values, func(e client.Event, want string) bool { return string(e.Value) == want })
	rig.Check(t, err, rig.Unless(same && again.First == 1, "the second half began with %+v, and the retry got %+v", rest[0], again))

	subscription, err := node.Subscribe(t.Context(), client.Selection{})
	rig.Check(t, err)
	go subscription.Close()
	for event, err := range subscription.Events() {
		t.Errorf("a closed subscription yielded %+v, %v", event, err)
	}
}

func TestANodeWithNoValuesWaitsForItsNeighboursButNotPastTheContext(t *testing.T) {
	settings := load(t, newMesh(t)[0])
	settings.Dir, settings.Socket = "", false
	node := embed(t, settings, daemon.Options{})
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	if receipt, err := node.Publish(ctx, []byte("21.5")); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("%+v, %v", receipt, err)
	}
	if _, err := node.Publish(t.Context()); !errors.Is(err, client.ErrInvalid) {
		t.Errorf("an empty batch: %v", err)
	}
}

func TestAWrappedNodeCountsAsByzantine(t *testing.T) {
	member := newMesh(t)[0]
	node := embed(t, load(t, member), daemon.Options{
		Wrap: func(correct protocol.Endpoint, _ zones.View, _ protocol.Limits) (protocol.Endpoint, error) {
			return correct, nil
		},
	})
	await(t, node, func(s client.Status) bool { return s.Byzantine == "custom" })
	labelled, err := label.Has(member.Folder, 1)
	rig.Check(t, err, rig.Unless(labelled, "its folder has no label"))
}

func TestMistakesInSettingsAreNamedAndLeaveNothingRunning(t *testing.T) {
	members := newMesh(t)
	busy := load(t, members[1])
	embed(t, busy, daemon.Options{})
	for want, spoil := range map[string]func(*daemon.Settings){
		"needs a Size or a Graph":          func(s *daemon.Settings) { s.Mesh.Size = "" },
		"32 hexadecimal digits":            func(s *daemon.Settings) { s.Mesh.ID = "greenhouse" },
		"must list exactly the neighbours": func(s *daemon.Settings) { s.Neighbours = s.Neighbours[1:] },
		"is not a peer id":                 func(s *daemon.Settings) { s.Neighbours[0].Peer = "" },
		"needs a Key":                      func(s *daemon.Settings) { s.Key = nil },
		"needs a Dir":                      func(s *daemon.Settings) { s.Dir = "" },
		"cannot dial neighbour 1,2":        func(s *daemon.Settings) { s.Neighbours[0].Address = "/ip4/127.0.0.1/udp/1/quic-v1" },
		"stop what has that port":          func(s *daemon.Settings) { s.Listen = busy.Listen },
		"already using it":                 func(s *daemon.Settings) { s.Dir = busy.Dir },
	} {
		settings := load(t, members[0])
		spoil(&settings)
		if _, err := daemon.Start(t.Context(), settings, daemon.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	embed(t, load(t, members[0]), daemon.Options{})
}

func TestANameThatDoesNotResolveIsGivenAsTheCause(t *testing.T) {
	system := net.DefaultResolver
	defer func() { net.DefaultResolver = system }()
	net.DefaultResolver = &net.Resolver{PreferGo: true, Dial: func(context.Context, string, string) (net.Conn, error) {
		return nil, errors.New("no name server yet")
	}}
	member := newMesh(t)[0]
	sound := must(config.ReadNode(member.Folder.Settings()))
	for _, c := range []struct {
		setting, address string
	}{{"listen", "pi.test:7400"}, {"listen", "/dns4/pi.test/tcp/7400"}, {"api", "pi.test:7500"}, {"metrics", "pi.test:9400"}} {
		settings := sound
		*map[string]*string{"listen": &settings.Listen, "api": &settings.API, "metrics": &settings.Metrics}[c.setting] = c.address
		rig.Check(t, os.WriteFile(member.Folder.Settings(), settings.Encode(), 0o600))
		want := fmt.Sprintf(`%s in %s names "pi.test", which does not resolve`, c.setting, member.Folder.Settings())
		if err := daemon.Run(t.Context(), string(member.Folder), daemon.Options{}); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%+v: %v", c, err)
		}
	}
}

func TestAFollowerThatRunsAcrossAnEpochHasOnlyItsSensors(t *testing.T) {
	member := newMesh(t)[0]
	settings := load(t, member)
	node, follower := embed(t, settings, daemon.Options{}), &latest.Follower{Node: member.Client()}
	defer follower.Node.Close()
	must(node.Publish(t.Context(), []byte(`[{"n":"old","v":1}]`)))
	rig.Check(t, follower.CatchUp(t.Context()))
	var following sync.WaitGroup
	defer following.Wait()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	following.Go(func() { _ = follower.Follow(ctx) })
	rig.Check(t, node.Stop())
	settings.Mesh.Epoch++
	must(embed(t, settings, daemon.Options{}).Publish(t.Context(), []byte(`[{"n":"new","v":1}]`)))
	rig.Eventually(t, func() error {
		sensors, _ := follower.Sensors()
		return rig.Unless(len(sensors) == 1 && sensors[0].Name == "new", "it has %v", sensors)
	})
}
