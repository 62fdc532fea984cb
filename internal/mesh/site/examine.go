package site

import (
	"cmp"
	"errors"
	"maps"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/folder/revision"
	"github.com/zonecast/zonecast/internal/folder/store"
	"github.com/zonecast/zonecast/zones"
)

// A mark is how far a running node had got before the sources were asked.
type mark struct {
	pid     int
	reached places
	// cleared is, by source, the seq below which its store has then been found true.
	cleared map[string]uint64
}

// examine drops nothing, and looks no further than a node's mark, if it has one.
func (n node) examine(records revision.Records, m *mark) (found revision.Outcome, err error) {
	err = n.withStore(store.Read, func(values *store.Store, at config.Position) error {
		if m == nil {
			found = records.Examine(values, at, nil)
			return nil
		}
		m.cleared = map[string]uint64{}
		found = records.Examine(values, at, func(source zones.Node) (floor, next uint64) {
			then := m.reached[at.Names.Name(source)]
			_, held := values.Range(source)
			m.cleared[at.Names.Name(source)] = min(held, then.Next)
			return then.Floor, then.Next
		})
		for name, f := range found {
			m.cleared[name] = cmp.Or(f.From, m.cleared[name])
		}
		return nil
	})
	if errors.Is(err, store.ErrNone) {
		return revision.Outcome{}, nil
	}
	return found, err
}

// spareChecks tells the nodes that have been examined what is left for them to check. One that cannot be told checks all.
func (s *Site) spareChecks(m config.Mesh, nodes []node) {
	if len(s.examined) == 0 {
		return
	}
	final, found, _ := revision.ReadRecords(s.Dir, m)
	follows := map[string]bool{}
	for name, word := range final.Sources {
		first, examined := s.examined[name]
		follows[name] = examined && word.Follows(first)
	}
	each(nodes, map[string]string{}, func(n node) (bool, error) {
		mark := s.marks[n.Name]
		if !found || mark == nil || mark.cleared == nil {
			return false, nil
		}
		since := final
		since.Sources, since.Disputed = maps.Clone(final.Sources), nil
		for name, word := range final.Sources {
			if name == n.Name {
				since.Sources[name] = word.Since(word.Next)
			} else if follows[name] {
				since.Sources[name] = word.Since(mark.cleared[name])
			}
		}
		return true, since.WriteFor(n.Folder, m, mark.pid)
	})
	s.examined = nil
}
