package daemon

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/daemon/internal/api"
	"github.com/zonecast/zonecast/internal/folder/revision"
)

// A cursor names the store that it came from, as ID/NAME~REVISION: the mesh, then a name if
// the store replaces a lost one, and the last repair that dropped anything from it. So a node
// can tell a subscriber that has passed seqs which now stand for other values.

// storeName is how cursors and receipts name the node's store.
func (n *node) storeName() string {
	name, _ := n.store.Continued()
	return n.nameStore(name)
}

func (n *node) nameStore(name string) string {
	if repaired := n.store.Repaired(); repaired > 0 {
		name += "~" + strconv.FormatUint(repaired, 10)
	}
	return strings.TrimSuffix(n.settings.Mesh.ID+"/"+name, "/")
}

func storeIn(cursor *client.Cursor) (name string, repaired uint64) {
	_, name, _ = strings.Cut(cursor.Mesh, "/")
	name, number, _ := strings.Cut(name, "~")
	repaired, _ = strconv.ParseUint(number, 10, 64) // or else it has seen no repair
	return name, repaired
}

// checkStore refuses a cursor that must go back, unless it may.
func (f *feed) checkStore(selection client.Selection) error {
	f.start.Mesh = f.node.storeName()
	if selection.Cursor == nil || selection.Cursor.Mesh == "" {
		return nil
	}
	name, repaired := storeIn(selection.Cursor)
	reasons := slices.Concat(f.checkOwn(name), f.checkRepairs(repaired))
	switch why := strings.Join(reasons, "; "); {
	case why == "":
	case !selection.SetBack:
		return api.Errorf(client.ErrEpoch, "%s: subscribe afresh", why)
	default:
		f.setBack.Notice = why + ": going back there, so some values may come twice"
	}
	return nil
}

// checkOwn is for a cursor that may have been shown values which then died with this node's disk.
func (f *feed) checkOwn(name string) (reasons []string) {
	n, own := f.node, f.places[f.node.view.Self]
	if own == nil {
		return nil
	}
	from, followed := n.store.Reused(), f.only == nil || *f.only == n.view.Self
	now, _ := n.store.Continued()
	switch f.unchecked = followed && own.next > n.ownNext(); {
	case !followed || n.store.Wiped() && f.unchecked: // it is not checked now, so it keeps the name that it came with
		f.start.Mesh = n.nameStore(name)
	case from > 0 && own.next > from && name != now:
		own.next = from
		return []string{fmt.Sprintf("%s lost its disk, and numbered its values on from #%d, which the cursor had passed", own.name, from)}
	}
	return nil
}

// checkRepairs is for a cursor that may have been shown lies.
func (f *feed) checkRepairs(after uint64) (reasons []string) {
	const mostNamed = 8
	for _, source := range slices.Sorted(maps.Keys(f.places)) {
		p := f.places[source]
		if from := f.node.store.TakenBack(source, after); from > 0 && p.next > from {
			if f.only == nil || *f.only == source {
				f.setBack.TakenBack = append(f.setBack.TakenBack, client.TakenBack{Source: p.name, From: from, To: p.next - 1})
			}
			p.next = from
		}
	}
	for i, t := range f.setBack.TakenBack {
		if i == mostNamed {
			return append(reasons, fmt.Sprintf("and some of %d more sources", len(f.setBack.TakenBack)-i))
		}
		reasons = append(reasons, fmt.Sprintf("a repair has taken back #%d to #%d of %s", t.From, t.To, t.Source))
	}
	return reasons
}

var errRecheck = api.Errorf(client.ErrDown, "the node's store has a new name: subscribe again, with the same cursor")

// recheckFeeds is for a node that has just resumed its numbering.
func (n *node) recheckFeeds() {
	for _, f := range n.feeds {
		if f.unchecked {
			f.ended = errRecheck
		}
	}
}

// takeBack ends every feed if a repair has dropped anything, as even a cursor that was given no lie needs the new name.
func (n *node) takeBack(outcome revision.Outcome) {
	dropped := false
	for _, name := range slices.Sorted(maps.Keys(outcome)) {
		if found := outcome[name]; found.From > 0 {
			dropped = true
			log.Warnf("the repair has taken back the values of %s from #%d on: %d, of which %d were false", name, found.From, found.Dropped, found.Lies)
		}
	}
	for _, f := range n.feeds {
		if !dropped {
			break
		}
		f.ended = errRecheck
		for source, p := range f.places {
			if from := outcome[p.name].From; from > 0 && p.next > from && !f.maySetBack && (f.only == nil || *f.only == source) {
				f.ended = api.Errorf(client.ErrEpoch, "a repair has taken back #%d to #%d of %s: subscribe afresh", from, p.next-1, p.name)
			}
		}
	}
}
