package latest

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"time"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/sys/sleep"
)

const retryEvery = time.Second

// A Follower fills a table from a node. Sensors may be called from any goroutine.
type Follower struct {
	Node *client.Client
	// Source, if set, is the only one followed.
	Source string

	backlog Backlog
	cursor  *client.Cursor

	mutex sync.Mutex
	table Table
}

// Sensors returns the table's sensors, and how many readings it has left out.
func (f *Follower) Sensors() (sensors []Sensor, leftOut uint64) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	return f.table.Sensors(), f.table.LeftOut
}

// CatchUp reads every value that the node holds now.
func (f *Follower) CatchUp(ctx context.Context) (err error) {
	if f.backlog, err = BacklogOf(ctx, f.Node, f.Source); err != nil {
		return err
	}
	f.mutex.Lock()
	f.cursor, f.table = nil, Table{} // an earlier epoch's sensors would keep this one's out
	f.mutex.Unlock()
	return f.read(ctx, false)
}

// Follow carries on after CatchUp, until the context ends. It reads all afresh after a new epoch, or a repair that has taken values back.
func (f *Follower) Follow(ctx context.Context) error {
	for {
		err := f.read(ctx, true)
		if errors.Is(err, client.ErrEpoch) {
			err = f.CatchUp(ctx)
		}
		if err != nil && !errors.Is(err, client.ErrDown) || !sleep.For(ctx, retryEvery) {
			return cmp.Or(ctx.Err(), err)
		}
	}
}

func (f *Follower) read(ctx context.Context, forever bool) error {
	subscription, err := f.Node.Subscribe(ctx, client.Selection{Source: f.Source, All: true, Cursor: f.cursor})
	if err != nil {
		return err
	}
	defer subscription.Close()
	defer func() { f.cursor = new(subscription.Cursor()) }()
	left := f.backlog.After(subscription.Cursor())
	if !forever && len(left) == 0 {
		return nil
	}
	for event, err := range subscription.Events() {
		if err != nil {
			return err
		}
		f.mutex.Lock()
		f.table.Add(event, f.backlog.Arrived(event))
		f.mutex.Unlock()
		if left.Pass(event); !forever && len(left) == 0 {
			break
		}
	}
	return nil
}
