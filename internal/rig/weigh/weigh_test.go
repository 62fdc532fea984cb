package weigh_test

import (
	"testing"
	"unsafe"

	"github.com/zonecast/zonecast/internal/rig/weigh"
)

func TestWhatIsSharedCountsOnceAndSpareRoomCounts(t *testing.T) {
	type node struct {
		next  *node
		words []uint64
		byKey map[uint32]uint32
	}
	first := &node{words: make([]uint64, 1, 100), byKey: map[uint32]uint32{1: 1}}
	first.next = &node{next: first, words: first.words[1:]}
	if got, want := weigh.Bytes(first), 2*int(unsafe.Sizeof(node{}))+800+8; got != want {
		t.Errorf("weighs %d bytes, want %d", got, want)
	}
}
