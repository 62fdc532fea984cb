package daemon_test

import (
	"context"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/daemon"
	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/folder/store"
	"github.com/zonecast/zonecast/internal/mesh/plan"
	"github.com/zonecast/zonecast/internal/rig"
)

// A site is real nodes in this process, on real sockets and folders that a test can break.
type site struct {
	t     *testing.T
	boxes []*box
}

type box struct {
	*daemon.Node // nil while it is off
	t            *testing.T
	settings     daemon.Settings
	wires        map[string]*cable // that it dials its neighbours by
	fault        atomic.Pointer[store.Fault]
}

// writing keeps two meshes from choosing the same free ports.
var writing sync.Mutex

func newSite(t *testing.T, size string, tuning plan.Tuning) *site {
	t.Parallel()
	writing.Lock()
	defer writing.Unlock()
	tuning.Rate = 1_000_000
	s, layout := &site{t: t}, must(plan.LatticeLayout(config.Geometry{Size: size}))
	for _, member := range must(must(plan.Draw(plan.Spec{Layout: layout, Tuning: tuning})).Build(t.TempDir())).Members {
		b := &box{t: t, settings: load(t, member), wires: map[string]*cable{}}
		b.settings.Listen, b.settings.Heal, b.settings.HealFirst = freeAddress(), time.Second, time.Minute
		s.boxes = append(s.boxes, b)
	}
	for _, b := range s.boxes {
		for i, q := range b.settings.Neighbours {
			b.wires[q.Node] = lay(t, s.at(q.Node).settings.Listen)
			b.settings.Neighbours[i].Address = b.wires[q.Node].Addr().String()
		}
		b.plugIn()
	}
	return s
}

func (b *box) plugIn() {
	daemon.Disks.Store(b.settings.Dir, store.Fault(func(name string) error {
		if fault := b.fault.Load(); fault != nil {
			return (*fault)(name)
		}
		return nil
	}))
	b.t.Cleanup(func() {
		b.mend()
		b.stop()
	})
}

func (s *site) at(name string) *box {
	return s.boxes[slices.IndexFunc(s.boxes, func(b *box) bool { return b.settings.Node == name })]
}

// up starts every box that is off, and waits for their links.
func (s *site) up() *site {
	for _, b := range s.boxes {
		b.start()
	}
	for _, b := range s.boxes {
		b.await(func(s client.Status) bool { return s.LinksUp == s.Links })
	}
	return s
}

func (s *site) but(names ...string) []*box {
	return slices.DeleteFunc(slices.Clone(s.boxes), func(b *box) bool { return slices.Contains(names, b.settings.Node) })
}

// cut breaks or mends all of a box's links, whichever end dials.
func (s *site) cut(name string, cut bool) {
	for neighbour, wire := range s.at(name).wires {
		wire.cut(cut)
		s.at(neighbour).wires[name].cut(cut)
	}
}

func (b *box) start() {
	if b.Node == nil {
		b.Node = must(daemon.Start(context.Background(), b.settings, daemon.Options{}))
	}
}

func (b *box) stop() {
	if b.Node != nil {
		_ = b.Stop() // which fails on a broken disk
		b.Node = nil
	}
}

func (b *box) breakDisk(fault store.Fault) { b.fault.Store(&fault) }
func (b *box) mend()                       { b.fault.Store(nil) }

func (b *box) wipe() {
	b.stop()
	rig.Check(b.t, os.RemoveAll(filepath.Join(b.settings.Dir, "data")), os.RemoveAll(filepath.Join(b.settings.Dir, "data.numbering")))
}

// backUp copies the whole folder of a box, which it stops.
func (b *box) backUp() (copied string) {
	b.stop()
	copied = b.t.TempDir()
	rig.Check(b.t, os.CopyFS(copied, os.DirFS(b.settings.Dir)))
	return copied
}

func (b *box) restore(copied string) {
	b.stop()
	rig.Check(b.t, os.RemoveAll(b.settings.Dir), os.CopyFS(b.settings.Dir, os.DirFS(copied)))
}

// clone is a second box with a copy of the card. It can call the neighbours, but they do not know its address.
func (b *box) clone() *box {
	writing.Lock()
	defer writing.Unlock()
	twin := &box{t: b.t, settings: b.settings}
	twin.settings.Dir, twin.settings.Listen = b.backUp(), freeAddress()
	twin.plugIn()
	return twin
}

func (b *box) status() client.Status { return must(b.Status(b.t.Context())) }

func (b *box) await(holds func(client.Status) bool) client.Status {
	b.t.Helper()
	return await(b.t, b.Node, holds)
}

func warns(of string) func(client.Status) bool {
	return func(s client.Status) bool { return strings.Contains(strings.Join(s.Warnings, "\n"), of) }
}

func (b *box) publish(first, last int) client.Receipt {
	b.t.Helper()
	var values [][]byte
	for i := first; i <= last; i++ {
		values = append(values, fmt.Append(nil, i))
	}
	ctx, cancel := context.WithTimeout(b.t.Context(), rig.Patience)
	defer cancel()
	receipt, err := b.Publish(ctx, values...)
	rig.Check(b.t, err)
	return receipt
}

// read returns what a box has of a source, once that has reached a seq.
func (b *box) read(source string, last uint64) (events []client.Event) {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.t.Context(), rig.Patience)
	defer cancel()
	for e, err := range must(b.Subscribe(ctx, client.Selection{Source: source, From: 1})).Events() {
		if err != nil {
			b.t.Fatalf("%s, after %d events of %s: %v; %+v", b.settings.Node, len(events), source, err, b.status())
		}
		if events = append(events, e); e.Seq >= last || e.Gap != nil && e.Gap.To >= last {
			break
		}
	}
	return events
}

// story sums events up as "1-500 leap 501", where the numbers are the values.
func story(events []client.Event) string {
	var words []string
	for i, e := range events {
		switch {
		case e.Gap != nil && e.Gap.Leap:
			words = append(words, fmt.Sprintf("leap(%d)", e.Gap.AtMost))
		case e.Gap != nil:
			words = append(words, fmt.Sprintf("gap(%d)", e.Gap.To-e.Gap.From+1))
		case i == 0 || events[i-1].Gap != nil:
			words = append(words, string(e.Value))
		default:
			first, _, _ := strings.Cut(words[len(words)-1], "-")
			words[len(words)-1] = first + "-" + string(e.Value)
		}
	}
	return strings.Join(words, " ")
}

func wantStory(t *testing.T, boxes []*box, source string, last uint64, want string) {
	t.Helper()
	for _, b := range boxes {
		if got := story(b.read(source, last)); got != want {
			t.Fatalf("%s has %q of %s, want %q", b.settings.Node, got, source, want)
		}
	}
}

// A cable carries the calls of one box to one neighbour.
type cable struct {
	net.Listener
	mu     sync.Mutex
	broken bool
	open   map[net.Conn]bool
}

func lay(t *testing.T, to string) *cable {
	c := &cable{Listener: must(net.Listen("tcp", "127.0.0.1:0")), open: map[net.Conn]bool{}}
	var carrying sync.WaitGroup
	carrying.Go(func() {
		for near, err := c.Accept(); err == nil; near, err = c.Accept() {
			carrying.Go(func() { c.carry(near, to) })
		}
	})
	t.Cleanup(func() {
		_ = c.Close()
		c.cut(true)
		carrying.Wait()
	})
	return c
}

func (c *cable) carry(near net.Conn, to string) {
	defer near.Close()
	if !c.note(near, true) {
		return
	}
	defer c.note(near, false)
	far, err := net.Dial("tcp", to)
	if err != nil {
		return
	}
	var back sync.WaitGroup
	back.Go(func() {
		_, _ = io.Copy(near, far)
		_ = near.Close()
	})
	_, _ = io.Copy(far, near)
	_ = far.Close()
	back.Wait()
}

func (c *cable) note(near net.Conn, open bool) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if delete(c.open, near); open && !c.broken {
		c.open[near] = true
	}
	return !c.broken
}

func (c *cable) carrying() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return len(c.open)
}

func (c *cable) cut(cut bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for near := range c.open {
		if cut {
			_ = near.Close()
		}
	}
	c.broken = cut
}
