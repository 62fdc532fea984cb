package daemon_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"strings"
	"sync"
	"testing"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/daemon"
	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/mesh/plan"
	"github.com/zonecast/zonecast/internal/rig"
)

func newMesh(t *testing.T) []mesh.Member { return meshOf(t, "3") }

func meshOf(t *testing.T, size string) []mesh.Member {
	t.Helper()
	layout, err := plan.LatticeLayout(config.Geometry{Size: size})
	rig.Check(t, err)
	blueprint, err := plan.Draw(plan.Spec{Layout: layout, Tuning: plan.Tuning{Rate: 1_000_000}})
	rig.Check(t, err)
	m, err := blueprint.Build(t.TempDir())
	rig.Check(t, err)
	return m.Members
}

func start(t *testing.T, member mesh.Member) (node *client.Client, stop func()) {
	t.Helper()
	ctx, cancel := context.WithCancel(context.Background())
	ready, done := make(chan struct{}), make(chan error, 1)
	go func() { done <- daemon.Run(ctx, string(member.Folder), daemon.Options{Ready: func() { close(ready) }}) }()
	select {
	case <-ready:
	case err := <-done:
		t.Fatal(err)
	}
	node = member.Client()
	stop = sync.OnceFunc(func() {
		cancel()
		node.Close()
		rig.Check(t, <-done)
	})
	t.Cleanup(stop)
	return node, stop
}

func subscribe(t *testing.T, node *client.Client, selection client.Selection) (next func() client.Event, s *client.Subscription) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), rig.Patience)
	t.Cleanup(cancel)
	s, err := node.Subscribe(ctx, selection)
	rig.Check(t, err)
	t.Cleanup(s.Close)
	return func() (event client.Event) {
		for event, err = range s.Events() {
			break
		}
		rig.Check(t, err)
		return event
	}, s
}

func TestAnyBytesCrossTheMesh(t *testing.T) {
	var nodes []*client.Client
	for _, member := range newMesh(t) {
		node, _ := start(t, member)
		nodes = append(nodes, node)
	}
	values := [][]byte{{}, []byte("plain"), []byte("plain"), []byte(`"\` + "\n\x00°<"), {0xff, 0xfe}, bytes.Repeat([]byte{1}, 4096)}
	next, _ := subscribe(t, nodes[4], client.Selection{})
	_, err := nodes[0].Publish(t.Context(), values...)
	rig.Check(t, err)
	for i, want := range values {
		if e := next(); e.Source != "1,1" || e.Epoch != 1 || e.Seq != uint64(i+1) || !bytes.Equal(e.Value, want) {
			t.Errorf("value %d came as %+v", i+1, e)
		}
	}
}

func TestPublishersShareCommitsAndRetriesShareReceipts(t *testing.T) {
	node, _ := start(t, newMesh(t)[0])
	var receipts [2][40]client.Receipt
	var publishers sync.WaitGroup
	for i := range 2 * len(receipts[0]) {
		publishers.Go(func() { receipts[i%2][i/2], _ = node.PublishOnce(t.Context(), "key", fmt.Append(nil, i/2), nil) })
	}
	publishers.Wait()
	next, _ := subscribe(t, node, client.Selection{All: true})
	byFirst := map[uint64]string{}
	for i, r := range receipts[0] {
		byFirst[r.First] = fmt.Sprint(i)
	}
	for range receipts[0] {
		if e, second := next(), next(); byFirst[e.Seq] != string(e.Value) || len(second.Value) > 0 || receipts[0] != receipts[1] {
			t.Fatalf("got %+v and %+v for %+v", e, second, receipts)
		}
	}
}

func TestASubscriberOutlivesARestartAndACursorOutlivesIt(t *testing.T) {
	member := newMesh(t)[0]
	node, stop := start(t, member)
	publish := func(value string) {
		_, err := node.Publish(t.Context(), []byte(value))
		rig.Check(t, err)
	}
	publish("before")
	next, subscription := subscribe(t, node, client.Selection{})
	stop()
	node, _ = start(t, member)
	publish("one")
	publish("two")
	first, cursor := next(), subscription.Cursor()
	resumed, _ := subscribe(t, node, client.Selection{Cursor: &cursor})
	if second := resumed(); string(first.Value) != "one" || string(second.Value) != "two" {
		t.Errorf("got %q and %q", first.Value, second.Value)
	}
}

func TestRefusalsAreTyped(t *testing.T) {
	members := newMesh(t)
	node, _ := start(t, members[0])
	ctx := t.Context()
	refused := func(_ client.Receipt, err error) error { return err }
	unsubscribed := func(selection client.Selection) error { _, err := node.Subscribe(ctx, selection); return err }
	for _, c := range []struct{ got, want error }{
		{refused(node.Publish(ctx, nil, make([]byte, 4097))), client.ErrTooLarge},
		{refused(node.Publish(ctx, make([][]byte, 4097)...)), client.ErrTooLarge},
		{refused(node.Publish(ctx)), client.ErrInvalid},
		{refused(members[1].Client().Publish(ctx, nil)), client.ErrDown},
		{unsubscribed(client.Selection{Source: "4,4"}), client.ErrInvalid},
		{unsubscribed(client.Selection{Cursor: &client.Cursor{Epoch: 2}}), client.ErrEpoch},
		{unsubscribed(client.Selection{Cursor: &client.Cursor{Mesh: "other", Epoch: 1}}), client.ErrEpoch},
	} {
		if !errors.Is(c.got, c.want) {
			t.Errorf("got %v, want %v", c.got, c.want)
		}
	}
	if latest, err := node.Latest(ctx, ""); len(latest) > 0 || err != nil {
		t.Errorf("a refused batch left %+v, %v", latest, err)
	}
	for range 256 {
		subscribe(t, node, client.Selection{})
	}
	if err := unsubscribed(client.Selection{}); !errors.Is(err, client.ErrBusy) {
		t.Errorf("one subscriber too many: %v", err)
	}
}

type endless struct{}

func (endless) Read(p []byte) (int, error) { return len(p), nil }

func TestTheAPIOverTCPDemandsItsTokenAndBoundsItsRequests(t *testing.T) {
	member := newMesh(t)[0]
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	rig.Check(t, err, listener.Close())
	settings, err := config.ReadNode(member.Folder.Settings())
	settings.API = listener.Addr().String()
	rig.Check(t, err, os.WriteFile(member.Folder.Settings(), settings.Encode(), 0o600))
	start(t, member)
	token, err := os.ReadFile(member.Folder.Token())
	rig.Check(t, err)

	for try, want := range map[string]error{"": client.ErrUnauthorized, "wrong": client.ErrUnauthorized, string(token): nil} {
		node := client.NewTCP(settings.API, try)
		if _, err := node.Publish(t.Context(), []byte("m")); !errors.Is(err, want) {
			t.Errorf("token %q: %v", try, err)
		}
		node.Close()
	}
	for _, c := range []struct {
		route string
		body  io.Reader
		want  string
	}{
		{"publish", io.LimitReader(endless{}, 100_000), "limit of 4096 bytes"},
		{"publish?kye=1", nil, `unknown parameter \"kye\"`},
		{"publish/batch", strings.NewReader(`{"value":["a"]}`), `unknown field \"value\"`},
		{"publish/batch", strings.NewReader("{\"values\":[\"\xff\"]}"), "not UTF-8"},
		{"publish/batch", strings.NewReader(`{"values":["a"]}{"values":["b"]}`), "more than one"},
	} {
		request, _ := http.NewRequest(http.MethodPost, "http://"+settings.API+"/v1/"+c.route, c.body)
		request.Header.Set("Authorization", "Bearer "+strings.TrimSpace(string(token)))
		request.Close = true
		response, err := http.DefaultClient.Do(request)
		rig.Check(t, err)
		answer, err := io.ReadAll(response.Body)
		rig.Check(t, err, response.Body.Close(), rig.Unless(response.StatusCode >= 400 && strings.Contains(string(answer), c.want), "%s: %s", c.route, answer))
	}
}
