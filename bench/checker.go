package main

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"sync/atomic"
	"time"
)

// A value is its source and seq in hexadecimal, then filler that depends on both.
const (
	idSize  = 12
	largest = 4 << 10
	// stalled is how long a run may go without a delivery before it has failed.
	stalled = time.Minute
)

var filler = bytes.Repeat([]byte("abcdefghijklmnopqrstuvwxyz"), largest/26+2)

func fillerOf(source, seq, size int) []byte { return filler[(source+seq)%26:][:size-idSize] }

// A checker counts a delivery only if it is exactly a value that was published,
// and new to its node.
type checker struct {
	published []atomic.Int64
	seen      [][]bitSet // by node and source; each node's belongs to its reader
	size      atomic.Int64
	delivered atomic.Int64
	target    atomic.Int64
	reached   chan time.Time
	failure   chan error
	// observe, if set, is called with each delivery on its node's reader.
	observe atomic.Pointer[func(node, source, seq int)]
}

type bitSet []uint64

func (s *bitSet) add(i int) (isNew bool) {
	for len(*s) <= i/64 {
		*s = append(*s, 0)
	}
	isNew = (*s)[i/64]&(1<<(i%64)) == 0
	(*s)[i/64] |= 1 << (i % 64)
	return isNew
}

func newChecker(nodes int) *checker {
	c := &checker{published: make([]atomic.Int64, nodes), reached: make(chan time.Time, 1), failure: make(chan error, 1)}
	for range nodes {
		c.seen = append(c.seen, make([]bitSet, nodes))
	}
	return c
}

func (c *checker) nodes() int { return len(c.published) }

// expect announces the next deliveries, before their values are published.
func (c *checker) expect(deliveries, size int) {
	c.size.Store(int64(size))
	c.target.Add(int64(deliveries))
}

// next makes a source's next values.
func (c *checker) next(source, count int) [][]byte {
	first, values := int(c.published[source].Add(int64(count)))-count, make([][]byte, count)
	for i := range values {
		id := binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint16(nil, uint16(source)), uint32(first+i))
		values[i] = append(hex.AppendEncode(nil, id), fillerOf(source, first+i, int(c.size.Load()))...)
	}
	return values
}

func (c *checker) deliver(node int, value []byte) {
	var id [idSize / 2]byte
	_, err := hex.Decode(id[:], value[:min(len(value), idSize)])
	source, seq := int(binary.BigEndian.Uint16(id[:])), int(binary.BigEndian.Uint32(id[2:]))
	if err != nil || len(value) < idSize || source >= c.nodes() || seq >= int(c.published[source].Load()) ||
		!bytes.Equal(value[idSize:], fillerOf(source, seq, int(c.size.Load()))) || !c.seen[node][source].add(seq) {
		c.fail(fmt.Errorf("node %d delivered %.40q, which is false or a repeat", node, value))
		return
	}
	if observe := c.observe.Load(); observe != nil {
		(*observe)(node, source, seq)
	}
	if c.delivered.Add(1) == c.target.Load() {
		c.reached <- time.Now()
	}
}

func (c *checker) fail(err error) {
	select {
	case c.failure <- err:
	default:
	}
}

// await returns when the last expected delivery was made.
func (c *checker) await(ctx context.Context) (time.Time, error) {
	for {
		before := c.delivered.Load()
		select {
		case at := <-c.reached:
			return at, nil
		case err := <-c.failure:
			return time.Time{}, err
		case <-ctx.Done():
			return time.Time{}, ctx.Err()
		case <-time.After(stalled):
			if c.delivered.Load() == before {
				return time.Time{}, fmt.Errorf("%d deliveries never came", c.target.Load()-before)
			}
		}
	}
}
