// Package record sets what a node holds in a source's name against what that
// source says it has published. A repair drops whatever differs.
package record

import (
	"bytes"
	"crypto/rand"
	"crypto/sha256"
	"fmt"

	"github.com/zonecast/zonecast/wire"
	"github.com/zonecast/zonecast/zones"
)

// digestSize can be short, as the salt is drawn after the lies were told.
const digestSize = 8

// A Holder is a node's store.
type Holder interface {
	Range(source zones.Node) (floor, next uint64)
	// HeldFrom is the first seq from some seq on whose value is held, or else next.
	HeldFrom(source zones.Node, seq uint64) uint64
	Value(source zones.Node, seq uint64) ([]byte, bool)
}

// A Record is a source's own word. It holds for every store of the revision in
// which it was taken, if the source has sent nothing in that revision since.
type Record struct {
	// No true floor is above Floor, and no true value has a seq from Next on.
	Floor uint64 `json:"floor"`
	Next  uint64 `json:"next"`
	// Continued is set if the source lost its disk, and went on from Floor with no gap. Others still offer what came before.
	Continued bool `json:"continued,omitempty"`
	// Cleared is set in a copy for one store, whose values below that seq have been found true already.
	Cleared uint64 `json:"cleared,omitempty"`
	// Digests stand for the values just below Next.
	Salt    string `json:"salt"`
	Digests []byte `json:"digests"`
}

// NewSalt is for the records of one repair.
func NewSalt() string { return rand.Text() }

// Take records the values that a source still offers.
func Take(own Holder, source zones.Node, salt string) (Record, error) {
	r := Record{Salt: salt}
	r.Floor, r.Next = own.Range(source)
	var scratch []byte
	for seq := r.Floor; seq < r.Next; seq++ {
		value, readable := own.Value(source, seq)
		if !readable {
			return Record{}, fmt.Errorf("its value #%d cannot be read", seq)
		}
		sum := r.digest(value, &scratch)
		r.Digests = append(r.Digests, sum[:]...)
	}
	return r, nil
}

func (r Record) digest(value []byte, scratch *[]byte) [digestSize]byte {
	*scratch = append(append((*scratch)[:0], r.Salt...), value...)
	sum := sha256.Sum256(*scratch)
	return [digestSize]byte(sum[:])
}

// first is the lowest seq that has a digest.
func (r Record) first() uint64 { return r.Next - uint64(len(r.Digests)/digestSize) }

func (r Record) between(from, to uint64) []byte {
	return r.Digests[(from-r.first())*digestSize : (to-r.first())*digestSize]
}

// Sound reports whether a record could have come from [Take]. The rest needs that.
func (r Record) Sound() bool {
	count := uint64(len(r.Digests) / digestSize)
	return len(r.Digests)%digestSize == 0 && count < r.Next && r.first() <= max(r.Floor, r.Cleared) && max(r.Floor, r.Cleared) <= r.Next && r.Next <= wire.MaxSeq
}

// back is the seq so many before Next, or 0.
func (r Record) back(count int) uint64 { return r.Next - min(r.Next, uint64(count)) }

// Allowing lets the floor be as high as some history takes it.
func (r Record) Allowing(history int) Record {
	r.Floor = max(r.Floor, r.back(history))
	return r
}

// Start is the first seq that a new node can count on getting.
func (r Record) Start(history int) uint64 {
	if r.Continued {
		return min(r.Floor, max(r.back(history), 1))
	}
	return r.Floor
}

// Last keeps the digests of only so many values.
func (r Record) Last(count int) Record {
	r = r.Allowing(count)
	r.Digests = r.between(max(r.first(), r.back(count)), r.Next)
	return r
}

// Since is for a store that an earlier record, which this one follows, has cleared below some seq.
func (r Record) Since(cleared uint64) Record {
	r.Cleared = min(cleared, r.Next)
	r.Digests = r.between(max(r.first(), r.Cleared), r.Next)
	return r
}

// Follows reports that a record takes back nothing of an earlier one.
func (r Record) Follows(earlier Record) bool {
	from := min(max(r.first(), earlier.first()), earlier.Next)
	return r.Salt == earlier.Salt && r.Next >= earlier.Next &&
		(from == earlier.Next || bytes.Equal(r.between(from, earlier.Next), earlier.between(from, earlier.Next)))
}

// A Finding is how one store fares against one record.
type Finding struct {
	// From, unless it is 0, is the first seq that must go. All after it go too, as a
	// store has no holes, and the true ones are fetched again.
	From uint64 `json:"from,omitempty"`
	// Dropped counts the values from there on, and Lies the false ones among them.
	Dropped uint64 `json:"dropped,omitempty"`
	Lies    uint64 `json:"lies,omitempty"`
	// FalseFloor is the store's floor, if that is above the source's.
	FalseFloor uint64 `json:"false_floor,omitempty"`
	// Agreed values are true. Unchecked ones are older than the record reaches.
	Agreed    uint64 `json:"agreed,omitempty"`
	Unchecked uint64 `json:"unchecked,omitempty"`
}

// Contradicts reports that the store and the source cannot both be right.
func (f Finding) Contradicts() bool { return f.Lies > 0 || f.FalseFloor > 0 }

// Examine goes through what a store held when its floor and next were as given.
func (r Record) Examine(store Holder, source zones.Node, floor, next uint64) (f Finding) {
	var scratch []byte
	sound := max(r.Floor, r.Cleared) // up to which all is held and true
	for seq := store.HeldFrom(source, max(r.Cleared, 1)); seq < next; seq = store.HeldFrom(source, seq+1) {
		if seq < r.first() {
			f.Unchecked++
			continue
		}
		value, readable := store.Value(source, seq)
		agrees := readable && seq < r.Next && r.digest(value, &scratch) == [digestSize]byte(r.between(seq, seq+1))
		switch {
		case agrees:
			f.Agreed++
		case readable:
			f.Lies++
		}
		if f.From == 0 && (!agrees || seq > sound) {
			f.From = min(seq, sound)
		}
		if sound = max(sound, seq+1); f.From > 0 {
			f.Dropped++
		}
	}
	if floor > r.Floor {
		if f.FalseFloor = floor; f.From == 0 {
			f.From = sound
		}
	}
	return f
}
