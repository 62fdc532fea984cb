package wire

import (
	"bytes"
	"encoding/binary"
)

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
	// Resumes lets a source that has lost its store go on with no gap: [Sure] and [Holds].
	Resumes
)

// These say something of the sender alone.
const (
	// namesRun is set if the hello goes on with its sender's run.
	namesRun Features = 0x10
	// Cloned is a node that has met two running nodes with the receiver's key.
	Cloned Features = 0x20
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

// FrameOfRun adds a number, other than 0, that its sender drew when it started, and any revision after the first.
func (h Hello) FrameOfRun(features Features, run, revision uint64) []byte {
	frame := binary.BigEndian.AppendUint64(h.FrameWith(features|namesRun), run)
	if revision > 1 {
		frame = binary.BigEndian.AppendUint64(frame, revision)
	}
	return endFrame(frame)
}

// FeaturesOf returns those that a hello frame's body names.
func FeaturesOf(hello []byte) Features {
	if rest, marked := bytes.CutPrefix(hello[min(len(hello), helloSize):], []byte(featuresMark)); marked && len(rest) > 0 {
		return Features(rest[0])
	}
	return 0
}

// RunOf returns the run that a hello frame's body names, or 0.
func RunOf(hello []byte) uint64 { return numberAfterFeatures(hello, 0) }

// RevisionOf returns the revision that the sender of a hello frame's body is in.
func RevisionOf(hello []byte) uint64 { return max(numberAfterFeatures(hello, 1), 1) }

func numberAfterFeatures(hello []byte, index int) uint64 {
	at := helloSize + len(featuresMark) + 1 + 8*index
	if FeaturesOf(hello)&namesRun == 0 || len(hello) < at+8 {
		return 0
	}
	return binary.BigEndian.Uint64(hello[at:])
}
