package main

import (
	"context"
	"errors"
	"os"
	"time"

	"github.com/zonecast/zonecast/byzantine"
	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/mesh/launch"
	"github.com/zonecast/zonecast/zones"
)

const (
	victimPeak = "victim's peak resident MiB"
	victimLog  = "victim's log, bytes"
	victimRate = "values a second at the victim"
)

type attack struct {
	name, strategy string
	// healed has the victim first heal round a dead node beside the liar, so
	// that the detours which the liar asks for and fills are in use.
	healed bool
}

// hostile sets each attack on the links, flat out, against the neighbour of a
// liar, while a far source publishes at the mesh's full rate.
func hostile(ctx context.Context, t *tools, r *report) error {
	const unharmed = "no attack"
	attacks := []attack{
		{unharmed, "selective/chance=0", false}, {"spam", "spam/delay=1ns", false}, {"spam on detours", "spam/delay=1ns", true},
		{"stall", "stall", false}, {"garbage", "garbage/delay=1ms", false}, {"flap", "flap/delay=1ms", false},
	}
	for range t.rounds {
		for _, attack := range attacks {
			if err := besiege(ctx, t, attack, func(figure string, v float64) { r.add(figure, attack.name, v) }); err != nil {
				return err
			}
		}
	}
	for _, attack := range attacks[1:] {
		r.verdict("MiB of growth under "+attack.name, r.median(victimPeak, attack.name)-r.median(victimPeak, unharmed), atMost(64))
		r.ratio(victimRate, attack.name, unharmed, atLeast(0.5))
	}
	return nil
}

func besiege(ctx context.Context, t *tools, a attack, note func(string, float64)) error {
	const (
		seconds = 10
		step    = 20 * time.Millisecond
		victim  = 4*8 + 3 // 5,4
		dead    = 3*8 + 3 // 4,4
	)
	c, err := startZonecast(ctx, t, config.Geometry{Size: "8"}, func(torus zones.Topology) (byzantine.Placement, error) {
		return byzantine.Place(torus, []string{"5,5=" + a.strategy})
	})
	if err != nil {
		return err
	}
	defer c.stop()
	if a.healed {
		if _, err := launch.Down(ctx, c.Members[dead:dead+1]); err != nil {
			return err
		}
		node := c.Members[victim].Client()
		defer node.Close()
		if err := node.Evict(ctx, c.Members[dead].Name); err != nil { // which spares the wait for heal_lone
			return err
		}
	}
	check := newChecker(len(c.Members))
	if err := c.follow(ctx, check, c.Members[victim:victim+1], "1,1"); err != nil {
		return err
	}

	total, each := seconds*c.Parameters.Rate, c.Parameters.Rate/int(time.Second/step)
	check.expect(total, small)
	began := time.Now()
	for i := range total / each {
		time.Sleep(time.Until(began.Add(time.Duration(i) * step)))
		if err := c.publish(ctx, 0, check.next(0, each)); err != nil {
			return err
		}
	}
	done, err := check.await(ctx)
	peak, peakErr := peakResident.mean(c.pids()[victim])
	log, logErr := os.Stat(c.Members[victim].Folder.Log())
	if err := errors.Join(err, peakErr, logErr); err != nil {
		return err
	}
	note(victimRate, float64(total)/done.Sub(began).Seconds())
	note(victimPeak, peak)
	note(victimLog, float64(log.Size()))
	return nil
}
