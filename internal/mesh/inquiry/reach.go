package inquiry

import (
	"context"
	"errors"
	"fmt"
	"net"
	"strings"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/input/text"
	"github.com/zonecast/zonecast/internal/judge/evidence"
	"github.com/zonecast/zonecast/internal/mesh"
)

// call gives a member a little time for one request.
func (q *Inquiry) call(ctx context.Context, member mesh.Member, request func(context.Context, *client.Client) error) (err error) {
	node := member.Client()
	if q.OverTCP {
		if node, err = q.remote(member); err != nil {
			return err
		}
	}
	defer node.Close()
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	if err = request(ctx, node); errors.Is(err, context.DeadlineExceeded) {
		err = fmt.Errorf("it has not answered in %v", patience)
	}
	return err
}

// survey asks the members that have given testimony, and the folders of the rest.
func (q *Inquiry) survey(ctx context.Context, h evidence.Hearing) mesh.Survey {
	statuses := make([]client.Status, len(q.mesh.Members))
	_ = mesh.Each(q.mesh.Members, func(i int, member mesh.Member) error { // which cannot fail
		err := ErrNobody
		if h.First[member.Node] != nil {
			err = q.call(ctx, member, func(ctx context.Context, node *client.Client) (err error) {
				statuses[i], err = node.Status(ctx)
				return err
			})
		}
		if err != nil {
			statuses[i] = member.StatusFromFolder(err)
		}
		return nil
	})
	return q.mesh.Survey(q.topology, statuses)
}

func (q *Inquiry) remote(member mesh.Member) (*client.Client, error) {
	settings, err := config.ReadNode(member.Folder.Settings())
	if err != nil {
		return nil, err
	}
	host, port, err := net.SplitHostPort(settings.API)
	if err != nil {
		return nil, fmt.Errorf("%s has no api: see init --api-port", member.Folder.Settings())
	}
	if host == "" || net.ParseIP(host).IsUnspecified() {
		if host, err = q.hostOf(member); err != nil {
			return nil, err
		}
	}
	token, err := text.ReadFile(member.Folder.Token(), 4096)
	if err != nil {
		return nil, fmt.Errorf("copy the node's token from its host: %w", err)
	}
	return client.NewTCP(net.JoinHostPort(host, port), strings.Join(token, "")), nil
}

// hostOf finds where a member's neighbours reach it.
func (q *Inquiry) hostOf(member mesh.Member) (string, error) {
	for _, n := range q.topology.Neighbours(member.Node) {
		neighbour, err := q.mesh.Find(n)
		if err != nil {
			continue
		}
		settings, _ := config.ReadNode(neighbour.Folder.Settings()) // its own turn reports that
		for _, listed := range settings.Neighbours {
			if _, address, err := config.TCP(listed.Address); err == nil && listed.Name == member.Name {
				host, _, err := net.SplitHostPort(address)
				return host, err
			}
		}
	}
	return "", fmt.Errorf("%s holds none of its neighbours, and so not its address", q.mesh.Dir)
}
