package config

import (
	"bytes"
	"crypto/ed25519"
	"crypto/rand"
	"encoding/base64"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/libp2p/go-libp2p/core/crypto"
	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/zonecast/zonecast/internal/input/text"
	"github.com/zonecast/zonecast/internal/sys/durable"
	"github.com/zonecast/zonecast/internal/sys/format"
)

const (
	keyFormat  = "zonecast-key %d %s"
	maxKeyFile = 4096
)

// A Key proves to a node's neighbours, and to nobody else, who is speaking. It
// never signs a value.
type Key struct {
	Private crypto.PrivKey
	Peer    peer.ID
}

func keyFrom(seed []byte) (Key, error) {
	private, _, err := crypto.GenerateEd25519Key(bytes.NewReader(seed))
	if err != nil {
		return Key{}, err
	}
	id, err := peer.IDFromPrivateKey(private)
	return Key{private, id}, err
}

// NewKey returns the text of a new key's file.
func NewKey() []byte {
	seed := make([]byte, ed25519.SeedSize)
	_, _ = rand.Read(seed) // cannot fail
	return fmt.Appendf(nil, keyFormat+"\n", formatVersion, base64.StdEncoding.EncodeToString(seed))
}

// CreateKey writes a new key that only its owner can read. It never overwrites.
func CreateKey(path string) (Key, error) {
	file, err := durable.Create(path, 0o600)
	if err != nil {
		return Key{}, err
	}
	made := NewKey()
	_, err = file.Write(made)
	if err = errors.Join(err, file.Sync(), file.Close(), durable.Sync(filepath.Dir(path))); err != nil {
		_ = os.Remove(path) // half a key would block the next attempt
		return Key{}, err
	}
	return ParseKey(made, path)
}

// ReadKey reads what CreateKey wrote.
func ReadKey(path string) (Key, error) {
	lines, err := text.ReadFile(path, maxKeyFile)
	if errors.Is(err, fs.ErrNotExist) {
		return Key{}, fmt.Errorf("%w: put this node's key there", err)
	} else if err != nil {
		return Key{}, err
	}
	return ParseKey([]byte(strings.Join(lines, " ")), path)
}

// ParseKey reads the text of a key's file.
func ParseKey(file []byte, path string) (Key, error) {
	var version int
	var encoded string
	_, _ = fmt.Sscanf(strings.TrimSpace(string(file)), keyFormat, &version, &encoded)
	if err := format.Check(path, version, formatVersion); err != nil {
		return Key{}, err
	}
	seed, err := base64.StdEncoding.DecodeString(encoded)
	if err != nil || version != formatVersion || len(seed) != ed25519.SeedSize {
		return Key{}, fmt.Errorf("%s is not a zonecast key: restore it, or get a new one with `zonecast replace`", path)
	}
	return keyFrom(seed)
}
