package link

import (
	"errors"
	"fmt"

	"github.com/libp2p/go-libp2p/core/network"
)

// These are libp2p error codes with which a node closes on a neighbour. docs/wire.md lists them.
const (
	codeCannotStore = 0x5a01
	codeStuck       = 0x5a02
	codeLeft        = 0x5a03
)

var (
	errCannotStore = fmt.Errorf("%w, as it cannot store", errRefused)
	errStuck       = errors.New("this node is stuck: check its disk")
	errTurnedAway  = mismatch{errors.New("refused: it does not list this node's peer id among its neighbours")}
)

// ErrLeft is the reason to give for a session that ends with its revision. The neighbour is told of it.
var ErrLeft = fmt.Errorf("%w, as it has left the revision", errRefused)

// codeOf is 0 for a reason that the neighbour is not told.
func codeOf(why error) uint32 {
	switch {
	case errors.Is(why, errCannotStore):
		return codeCannotStore
	case errors.Is(why, errStuck):
		return codeStuck
	case errors.Is(why, ErrLeft):
		return codeLeft
	}
	return 0
}

// refusalIn returns the reason that a neighbour gave for closing, if it gave one.
func refusalIn(err error) error {
	gave := func(conn network.ConnErrorCode, stream network.StreamErrorCode) bool {
		return errors.Is(err, &network.ConnError{Remote: true, ErrorCode: conn}) || errors.Is(err, &network.StreamError{Remote: true, ErrorCode: stream})
	}
	switch {
	case gave(network.ConnGated, network.StreamGated):
		return errTurnedAway
	case gave(codeCannotStore, codeCannotStore):
		return errors.New("it cannot write to its disk, and stays away until it can")
	case gave(codeStuck, codeStuck):
		return errors.New("it is stuck, as when its disk hangs")
	case gave(codeLeft, codeLeft):
		return late{errors.New("it has left its revision, and waits for the next")}
	}
	return nil
}
