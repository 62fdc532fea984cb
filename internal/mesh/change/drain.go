package change

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/zonecast/zonecast/internal/input/text"
	"github.com/zonecast/zonecast/internal/mesh/site"
	"github.com/zonecast/zonecast/internal/sys/sleep"
)

const (
	// A wait for the nodes ends once they have got no further for a stall, and at the latest after longestWait.
	stall       = 5 * time.Second
	longestWait = 2 * time.Minute
)

// await polls until nothing is left to wait for. A liar can make it take longestWait, and no more.
func await(ctx context.Context, left func() uint64) {
	const poll = 50 * time.Millisecond
	began := time.Now()
	least, since := left(), began
	for least > 0 && time.Since(since) < stall && time.Since(began) < longestWait && sleep.For(ctx, poll) {
		if now := left(); now < least {
			least, since = now, time.Now()
		}
	}
}

// drain has the nodes that are being removed take no more publishes, and waits until their last values are out.
// A value that only a few nodes hold would never get past the zones without its source.
func (r *run) drain(ctx context.Context) error {
	if r.heard == nil || r.heard.salt == "" {
		return nil
	}
	leaving := slices.DeleteFunc(r.before.Names(), func(name string) bool { return r.Next.Has(name) || r.found.evicted[name] || r.found.silent[name] != "" })
	if len(leaving) == 0 {
		return nil
	}
	for _, name := range leaving {
		if reply, err := r.ask(ctx, r.before.Seats[name].Host, site.Request{Retire: []string{name}}); err != nil || reply.Problems[name] != "" {
			if err := r.needForce(fmt.Sprintf("node %s cannot be told to stop publishing (%.300s)", name, cmp.Or(reply.Problems[name], fmt.Sprint(err)))); err != nil {
				return err
			}
		}
	}
	var next map[string]map[string]uint64
	behind := func(source string) (lacking []string, values uint64, holders int) {
		for _, name := range r.Next.Names() {
			if has, asked := next[name]; asked && !r.found.evicted[name] && (r.found.nodes[name].Status.Running || !r.found.running) {
				if holders++; has[source] < next[source][source] {
					lacking, values = append(lacking, name), values+min(next[source][source]-has[source], uint64(r.From.History))
				}
			}
		}
		return lacking, values, holders
	}
	await(ctx, func() (left uint64) {
		next, _ = gather(ctx, r, r.before, site.Request{Progress: leaving}, func(reply site.Reply) map[string]map[string]uint64 { return reply.Progress })
		for _, source := range leaving {
			if _, values, _ := behind(source); r.found.running {
				left += values
			}
		}
		return left
	})
	for _, source := range leaving {
		lacking, _, holders := behind(source)
		if reason := fmt.Sprintf("the last values of node %s have not reached %s", source, text.List(lacking)); 2*len(lacking) > holders {
			if err := cmp.Or(ctx.Err(), r.needForce(reason+", so would stay only in its own folder. It refuses publishes now: have the mesh run and try again, or keep the node with `zonecast apply` alone")); err != nil {
				return cmp.Or(r.giveUp(), err)
			}
		} else if len(lacking) > 0 {
			r.warn(reason + ", which can still fetch them from the others")
		}
	}
	return nil
}
