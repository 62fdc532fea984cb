// Package wire holds the records that neighbours exchange, and their framing.
//
// A link starts with a [Hello] in each direction. After that, a [Writer] packs
// records into a frame, [ReadFrame] takes a frame off a stream, and a [Reader]
// walks its records. Package protocol does all of that but the hello, so you
// need this package only to write a transport, a peer or a Byzantine strategy.
// docs/wire.md is the specification.
package wire

import (
	"crypto/sha256"

	"github.com/zonecast/zonecast/zones"
)

// These constants are part of the protocol.
const (
	// ProtocolID names the libp2p stream of a link.
	ProtocolID = "/zonecast/1"
	// MaxValue is the highest limit that a mesh may set on a value's size.
	MaxValue = 64 << 10
	// MaxSeq bounds every seq and floor, so that they are exact in JSON.
	MaxSeq = 1<<53 - 1
	// Leap is how far a source jumps past the seqs that it may have used, if it has lost count.
	Leap = 1 << 40
	// MaxHops is how far a Want or a Cut may travel.
	MaxHops = 127

	version  = 1
	maxFrame = 128 << 10
	maxGrant = 1 << 28
)

// A Kind says what a record means.
type Kind byte

// The kinds of record, with the fields that each uses.
const (
	Value Kind = iota + 1 // Source, Seq, Value
	Auth                  // Source, Seq, Ticket, Zones
	Have                  // Source, Seq (the sender's next), Floor
	Floor                 // Source, Floor, Zones
	Ready                 // ends the Haves that open a link

	// These go only to a neighbour whose hello has [Credit].
	Grant  // Source, Slots, Bytes (the window that the receiver may use)
	Return // Source; answers a Grant that made the window smaller
	Again  // Source, Seq; asks for that slot's authorisations once more

	// This goes only to a neighbour whose hello has [Detours].
	Want // Source (who first wanted it on this face), Lane, Hops (from a border, or 0)

	// This goes only to a neighbour whose hello has [Cuts].
	Cut // Source (the node that was lost), Lane (its border), Hops (from who lost it, or 0)

	// These go only to a neighbour whose hello has [Resumes].
	Sure  // Source (the receiver), Seq (its next, beyond which nothing has got out)
	Holds // Source (the sender), Seq (the first that it holds, though its floor is lower)
)

// follows, set in a record's tag, stands for the source and zones of the
// record before it and the seq after that one's.
const follows = 0x80

// wide, set in the tag of an Auth or a Floor, allows more bytes of zones than
// version 1 does. Only detours need them.
const (
	wide         = 0x40
	maxZones     = zones.MaxMyCtr / 8
	maxWideZones = maxZones + zones.MaxDetours/8
)

// A Record is one statement by a neighbour. No field says who makes it: the
// link does.
type Record struct {
	Kind   Kind
	Source zones.Node
	Seq    uint64
	Floor  uint64
	Value  []byte
	Ticket Ticket
	// Zones is a bit set, lowest bit first, over the borders that hold both
	// ends of the link, and then over the link's detours.
	Zones []byte

	Slots, Bytes int
	Lane, Hops   int
}

// A Ticket names the value that an authorisation is for: a short value by
// itself, a long one by its SHA-256. Tickets can be compared with ==.
type Ticket struct {
	bytes [sha256.Size]byte
	form  byte // the length of a short value, or one of the forms below
}

// MaxInline is the size of the longest value that is its own ticket.
const MaxInline = sha256.Size

const (
	formDigest = MaxInline + 1 + iota
	formAny
)

// AnyTicket authorises every value.
func AnyTicket() Ticket { return Ticket{form: formAny} }

// TicketFor returns the ticket that names value.
func TicketFor(value []byte) (t Ticket) {
	if len(value) > MaxInline {
		return Ticket{sha256.Sum256(value), formDigest}
	}
	t.form = byte(copy(t.bytes[:], value))
	return t
}

// IsAny reports whether t authorises every value.
func (t *Ticket) IsAny() bool { return t.form == formAny }

// Inline returns the value itself, if t holds it.
func (t *Ticket) Inline() (value []byte, ok bool) {
	if t.form > MaxInline {
		return nil, false
	}
	return t.bytes[:t.form], true
}

func (t *Ticket) body() []byte {
	if t.form == formAny {
		return nil
	}
	return t.bytes[:min(t.form, MaxInline)]
}
