package wire

import "bytes"

// Features are what a node knows beyond version 1. A link uses those that both
// hellos name, so a node that names none is never sent a record that it lacks.
type Features byte

const (
	// Credit is windows that grow and shrink: [Grant], [Return] and [Again].
	Credit Features = 1 << iota
	// Detours is authorisations that leave their border: [Want], and the bits
	// of Zones after the borders'. It needs Credit.
	Detours
	// Cuts is reports of where a border is cut: [Cut]. It needs Detours.
	Cuts
)

// These say something of the sender alone.
const (
	// Wiped is a node that started without its store, so that what it claims
	// says nothing of how far a source had got.
	Wiped Features = 0x40
	// InPieces asks for writes of at most 4 KiB. It is from a node that sees
	// only whole Noise messages, and would take a slow link for a silent one.
	InPieces Features = 0x80
)

// Version 1 lets a hello end in anything, so features follow a mark.
const (
	helloSize    = 57
	featuresMark = "feat"
)

// FrameWith encodes h, and the features of its sender.
func (h Hello) FrameWith(features Features) []byte {
	return endFrame(append(append(h.Frame(), featuresMark...), byte(features)))
}

// FeaturesOf returns those that a hello frame's body names.
func FeaturesOf(hello []byte) Features {
	if rest, marked := bytes.CutPrefix(hello[min(len(hello), helloSize):], []byte(featuresMark)); marked && len(rest) > 0 {
		return Features(rest[0])
	}
	return 0
}
