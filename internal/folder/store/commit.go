package store

import (
	"os"
	"path/filepath"

	"github.com/zonecast/zonecast/internal/sys/durable"
)

// A Batch is values of the node's own that are stored together or not at all.
type Batch struct {
	Values [][]byte
	// Key, unless zero, lets [Store.Receipt] recognise the batch again.
	Key Key
}

// A Commit makes batches durable, with one sync for them all. At most one may
// be under way.
type Commit struct {
	path     string
	at       place
	blocks   []byte
	floor    uint64
	next     uint64
	receipts []receipt
}

// Prepare numbers the batches on from the node's last value.
func (s *Store) Prepare(batches []Batch) *Commit {
	own := s.shelf(s.meta.Node)
	return s.prepare(own.floor, own.next, batches)
}

func (s *Store) prepare(floor, seq uint64, batches []Batch) *Commit {
	c := &Commit{at: s.placeFor(s.shelf(s.meta.Node), seq), floor: floor, next: seq}
	c.path = s.segmentPath(s.meta.Node, c.at.segment)
	for _, batch := range batches {
		start := len(c.blocks)
		c.blocks = appendMark(beginBlock(c.blocks), s.meta.Node, floor, c.next)
		if batch.Key != (Key{}) {
			c.blocks = appendReceipt(c.blocks, batch.Key)
			c.receipts = append(c.receipts, receipt{batch.Key, c.next})
		}
		for _, value := range batch.Values {
			c.blocks = appendValue(c.blocks, value)
		}
		c.next += uint64(len(batch.Values))
		c.blocks = endBlock(c.blocks, start, c.next)
	}
	return c
}

// Write returns once the commit is on disk. It does not touch the Store, so it
// may run beside it. After an error the commit is dropped.
func (c *Commit) Write() error {
	return writeBlocks(c.path, c.at.offset, c.blocks, func(file *os.File) error {
		if err := file.Sync(); err != nil || c.at.offset > 0 {
			return err
		}
		return durable.Sync(filepath.Dir(c.path))
	})
}

// Finish records a commit that was written. Its values are still to be appended.
func (s *Store) Finish(c *Commit) {
	own := s.shelf(s.meta.Node)
	own.noteSaved(c.at, len(c.blocks), c.floor, c.next)
	for _, r := range c.receipts {
		s.receipts.add(r)
	}
	_ = s.prune(own) // tried again at the next commit
}

// Wiped reports that the store replaces a lost one, so that the node does not
// know which seqs it has used.
func (s *Store) Wiped() bool { return s.meta.Wiped }

// Resume ends the wiped state: the node's numbering goes on from seq, or from
// the returned one if an earlier attempt had already got further.
func (s *Store) Resume(seq uint64) (uint64, error) {
	seq = max(seq, s.shelf(s.meta.Node).savedNext)
	c := s.prepare(seq, seq, []Batch{{}})
	if err := c.Write(); err != nil {
		return 0, err
	}
	s.Finish(c)
	resumed := s.meta
	resumed.Wiped = false
	if err := durable.WriteFile(filepath.Join(s.dir, metaName), resumed.encode(), 0o600); err != nil {
		return 0, err
	}
	s.meta = resumed
	return seq, nil
}
