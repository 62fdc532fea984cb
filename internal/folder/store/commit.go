package store

import (
	"fmt"
	"path"
)

// A Batch is values of the node's own that are stored together or not at all.
type Batch struct {
	Values [][]byte
	// Key, unless zero, lets [Store.Receipt] recognise the batch again.
	Key Key
}

// A Commit makes batches durable, with one sync for them all. At most one may
// be under way. It is one block, so a power cut can tear only a file's last.
type Commit struct {
	disk     disk
	name     string
	at       place
	block    []byte
	floor    uint64
	next     uint64
	receipts []receipt

	// afterFailure is set if an earlier commit may have left something at the place.
	afterFailure bool
	// noteFirst, if set, records that the node has begun to publish.
	noteFirst func() error
}

// Prepare numbers the batches on from the node's last value. Together they may
// hold up to 4 MiB.
func (s *Store) Prepare(batches []Batch) *Commit {
	own := s.stream(s.meta.Node)
	return s.prepare(own.floor, own.next, batches)
}

func (s *Store) prepare(floor, seq uint64, batches []Batch) *Commit {
	c := &Commit{disk: s.disk, at: s.placeFor(s.stream(s.meta.Node), seq), floor: floor, next: seq, afterFailure: s.unfinished}
	c.name, c.block, s.unfinished = s.segmentName(s.meta.Node, c.at.segment), beginBlock(nil), true
	for _, batch := range batches {
		c.block = appendMark(c.block, s.meta.Node, floor, c.next)
		if batch.Key != (Key{}) {
			c.block = appendReceipt(c.block, batch.Key)
			c.receipts = append(c.receipts, receipt{batch.Key, c.next})
		}
		for _, value := range batch.Values {
			c.block = appendValue(c.block, value)
		}
		c.next += uint64(len(batch.Values))
	}
	c.block = endBlock(c.block, 0, c.next)
	if s.reached == 1 {
		name, data := s.numberingName(), s.encodeNumbering(c.next)
		c.noteFirst = func() error { return replaceFile(c.disk, name, data) }
	}
	return c
}

// Write returns once the commit is on disk. It does not touch the Store, so it
// may run beside it. After an error the commit is dropped.
func (c *Commit) Write() error {
	if c.afterFailure {
		if err := c.undo(); err != nil {
			return err
		}
	}
	opened := false
	if err := c.write(c.block, &opened); err != nil {
		if opened && c.undo() != nil {
			return fmt.Errorf("%w, %w", err, ErrNotUndone)
		}
		return err
	}
	if c.noteFirst != nil {
		if err := c.noteFirst(); err != nil {
			log.Warnf("cannot note that the node has published: %v", err) // the values are safe all the same
		}
	}
	return nil
}

// Probe finds out whether a commit that failed would now succeed, by writing
// as many zeros in its place and taking them back. It runs as Write does.
func (c *Commit) Probe() error {
	if err := c.undo(); err != nil {
		return err
	}
	err := c.write(make([]byte, len(c.block)), new(bool))
	if undone := c.undo(); err == nil {
		return undone
	}
	return err
}

func (c *Commit) write(block []byte, opened *bool) error {
	return withFile(c.disk, c.name, c.at.flags(), func(f file) error {
		*opened = true
		if _, err := f.WriteAt(block, c.at.offset); err != nil {
			return err
		}
		if err := f.Sync(); err != nil || c.at.offset > 0 {
			return err
		}
		return syncAll(c.disk, path.Dir(c.name))
	})
}

// undo is synced, or a power cut could bring back values that were refused.
func (c *Commit) undo() error {
	if err := cutBack(c.disk, c.name, c.at.offset); err != nil {
		return err
	}
	if c.at.offset == 0 {
		return syncAll(c.disk, path.Dir(c.name))
	}
	return syncAll(c.disk, c.name)
}

// Finish records a commit that was written. Its values are still to be appended.
func (s *Store) Finish(c *Commit) {
	own := s.stream(s.meta.Node)
	own.noteSaved(c.at, len(c.block), c.floor, c.next)
	for _, r := range c.receipts {
		s.receipts.add(r)
	}
	if s.unfinished = false; c.noteFirst != nil {
		s.reached = c.next
	}
	_ = s.prune(own, own.savedFloor) // tried again at the next commit
}
