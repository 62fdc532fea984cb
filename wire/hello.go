package wire

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
)

// A Hello is the first frame in each direction of a link. It says which mesh
// the sender belongs to.
type Hello struct {
	Mesh       [16]byte
	Epoch      uint64
	Parameters [sha256.Size]byte
}

// Frame encodes h.
func (h Hello) Frame() []byte {
	frame := append(beginFrame(nil), version)
	frame = append(frame, h.Mesh[:]...)
	frame = binary.BigEndian.AppendUint64(frame, h.Epoch)
	return endFrame(append(frame, h.Parameters[:]...))
}

// Check says why the sender of a hello frame's body cannot be linked to a node
// whose own hello is h. Bytes after the known fields are left for extensions.
func (h Hello) Check(body []byte) error {
	if len(body) > 0 && body[0] != version {
		return fmt.Errorf("it speaks wire version %d and this node speaks %d: run the same release on both", body[0], version)
	}
	var other Hello
	if _, err := binary.Decode(body[min(len(body), 1):], binary.BigEndian, &other); err != nil {
		return fmt.Errorf("%w: the hello is cut short", ErrMalformed)
	}
	switch {
	case other.Mesh != h.Mesh:
		return fmt.Errorf("it belongs to another mesh, %x", other.Mesh)
	case other.Epoch != h.Epoch:
		return fmt.Errorf("it is in epoch %d and this node is in epoch %d", other.Epoch, h.Epoch)
	case other.Parameters != h.Parameters:
		return errors.New("its mesh parameters differ: compare [mesh] in both node.toml files")
	}
	return nil
}
