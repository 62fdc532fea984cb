package bridge

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/folder/lock"
	"github.com/zonecast/zonecast/internal/mesh"
)

const nodeTimeout = 10 * time.Second

// A site is what both directions know of their node, and the locks they hold.
type site struct {
	Options
	folder string
	node   *client.Client
	status client.Status
	topics topics
	locks  []*os.File
}

// prepare puts the way out first: its cursor must be fixed before a reading
// goes in, or that reading would not come out.
func prepare(ctx context.Context, m *mesh.Mesh, member mesh.Member, options Options) (directions []direction, release func(), err error) {
	s := &site{Options: options, folder: string(member.Folder), node: member.Client(),
		topics: topics{options.Out, m.Names, m.Parameters.Shape != config.ShapeGraph}}
	ctx, cancel := context.WithTimeout(ctx, nodeTimeout)
	defer cancel()
	s.status, err = s.node.Status(ctx)
	if err == nil && s.Out != "" {
		var out *outbound
		out, err = newOutbound(ctx, s)
		directions = append(directions, out)
	}
	if err == nil && s.In != "" {
		var in *inbound
		in, err = newInbound(s)
		directions = append(directions, in)
	}
	if err != nil {
		s.release()
		return nil, nil, err
	}
	return directions, s.release, nil
}

// clientID is the same at every start, so that the broker finds the session,
// and within the 23 letters and digits that every broker must accept.
func (s *site) clientID(way, topic string) string {
	return cmp.Or(s.ClientID, "zonecast"+digest(s.status.Mesh, s.status.Node, topic)) + way
}

func digest(parts ...string) string {
	return fmt.Sprintf("%.6x", sha256.Sum256([]byte(strings.Join(parts, "\x00"))))
}

func (s *site) file(name string) string { return filepath.Join(s.folder, name) }

func (s *site) lock(path string) error {
	held, err := lock.Acquire(path)
	if err == nil {
		s.locks = append(s.locks, held)
	}
	return err
}

// claim keeps two bridges from taking one session from each other for ever.
func (s *site) claim(id string) error {
	if err := s.lock(s.file("mqtt-" + digest(s.Broker.String(), id) + ".lock")); err != nil {
		return fmt.Errorf("MQTT client id %s: %w: stop that bridge first", id, err)
	}
	return nil
}

func (s *site) release() {
	s.node.Close()
	for _, held := range s.locks {
		held.Close()
	}
}
