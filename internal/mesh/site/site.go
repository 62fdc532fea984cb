// Package site is the host's half of a change to a mesh. A site is a folder that directly holds
// nodes' folders: a local mesh's, or one host's. Every step can be cut short and asked for again.
package site

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/folder/evicted"
	"github.com/zonecast/zonecast/internal/folder/revision"
	"github.com/zonecast/zonecast/internal/judge/record"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/zones"
)

// A Site must be locked by its user, with [mesh.Lock].
type Site struct {
	Dir string
	// Executable starts new nodes.
	Executable string
	// Deployed is set on a host, whose nodes must follow its binary.
	Deployed bool

	// hung nodes did not answer the last survey. Values would wait while they were asked again.
	hung     map[string]bool
	marks    map[string]*mark // of the running nodes
	examined map[string]record.Record
	stopped  map[string]places // as read from the stores of the others
}

// A Request has one of its fields set, and a [Reply] the one of the same name.
type Request struct {
	Survey   *Survey           `json:",omitempty"`
	Retire   []string          `json:",omitempty"`
	Progress []string          `json:",omitempty"`
	Record   *Recording        `json:",omitempty"`
	Examine  *revision.Records `json:",omitempty"`
	NextKey  string            `json:",omitempty"`
	Move     *Move             `json:",omitempty"`
	Install  *Delivery         `json:",omitempty"`
}

// A Reply has a part for each node that could do as asked, and in Problems why the others could not.
type Reply struct {
	Survey   *State                       `json:",omitempty"`
	Progress map[string]map[string]uint64 `json:",omitempty"`
	Record   map[string]Recorded          `json:",omitempty"`
	Examine  map[string]revision.Outcome  `json:",omitempty"`
	NextKey  string                       `json:",omitempty"`
	Move     *Moved                       `json:",omitempty"`
	Install  *Installed                   `json:",omitempty"`
	Problems map[string]string            `json:",omitempty"`
}

// Do answers a request.
func (s *Site) Do(ctx context.Context, r Request) (reply Reply, err error) {
	reply.Problems = map[string]string{}
	if r.Install != nil {
		reply.Install, err = s.install(ctx, r.Install, reply.Problems)
		return reply, err
	}
	nodes, err := nodesIn(s.Dir)
	for i, n := range nodes {
		nodes[i].hung = s.hung[n.Name]
	}
	switch {
	case err != nil:
	case r.Survey != nil:
		reply.Survey, err = s.survey(ctx, nodes, *r.Survey)
	case r.Retire != nil:
		each(only(nodes, r.Retire), reply.Problems, func(n node) (bool, error) { return true, n.part(ctx, revision.Parting{Retired: true}) })
	case r.Progress != nil:
		reply.Progress = s.progress(ctx, nodes, r.Progress, reply.Problems)
	case r.Record != nil:
		reply.Record = each(nodes, reply.Problems, func(n node) (Recorded, error) { return n.record(ctx, *r.Record) })
	case r.Examine != nil:
		s.examined = maps.Clone(r.Examine.Sources)
		reply.Examine = each(nodes, reply.Problems, func(n node) (revision.Outcome, error) { return n.examine(*r.Examine, s.marks[n.Name]) })
	case r.NextKey != "":
		reply.NextKey, err = s.nextKey(r.NextKey)
	case r.Move != nil:
		reply.Move, err = s.move(ctx, nodes, *r.Move)
	default:
		err = errors.New("it was asked for something that this release cannot do: run the same release everywhere")
	}
	return reply, err
}

// A node is a folder with settings, which may be unreadable.
type node struct {
	mesh.Member
	settings config.Node
	damage   error
	hung     bool
}

var errHung = errors.New("its process is there, but does not answer")

func statusesOf(ctx context.Context, nodes []node) []client.Status {
	statuses := make([]client.Status, len(nodes))
	_ = mesh.Each(membersOf(nodes), func(i int, m mesh.Member) error { // which cannot fail
		if nodes[i].hung {
			statuses[i] = m.StatusFromFolder(errHung)
		} else {
			statuses[i] = m.Status(ctx)
		}
		return nil
	})
	return statuses
}

func nodesIn(dir string) (nodes []node, err error) {
	entries, err := os.ReadDir(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	for _, entry := range entries {
		folder := config.Folder(filepath.Join(dir, entry.Name()))
		if _, err := os.Stat(folder.Settings()); err != nil || strings.HasPrefix(entry.Name(), ".") {
			continue
		}
		n := node{Member: mesh.Member{Name: entry.Name(), Folder: folder}}
		if n.settings, n.damage = config.ReadNode(folder.Settings()); n.damage == nil {
			if n.Name = strings.Join(strings.Fields(n.settings.Name), ""); mesh.FolderName(n.Name) != entry.Name() {
				continue // somebody's copy
			}
		}
		nodes = append(nodes, n)
	}
	return nodes, err
}

func only(nodes []node, names []string) []node {
	return slices.DeleteFunc(slices.Clone(nodes), func(n node) bool { return !slices.Contains(names, n.Name) })
}

// each asks the nodes a few at a time.
func each[Answer any](nodes []node, problems map[string]string, ask func(node) (Answer, error)) map[string]Answer {
	var mu sync.Mutex
	answers := map[string]Answer{}
	_ = mesh.Each(membersOf(nodes), func(i int, _ mesh.Member) error { // the failures are kept apart
		answer, err := ask(nodes[i])
		mu.Lock()
		defer mu.Unlock()
		if err != nil {
			problems[nodes[i].Name] = err.Error()
		} else {
			answers[nodes[i].Name] = answer
		}
		return nil
	})
	return answers
}

func membersOf(nodes []node) []mesh.Member {
	members := make([]mesh.Member, len(nodes))
	for i, n := range nodes {
		members[i] = n.Member
	}
	return members
}

func folderOf(dir, name string) (config.Folder, error) {
	if err := zones.CheckName(name); err != nil {
		return "", err
	}
	return config.Folder(filepath.Join(dir, mesh.FolderName(name))), nil
}

// A Survey asks how the nodes are.
type Survey struct {
	// Mark limits a later Examine to what the nodes hold now.
	Mark bool
}

// A State is a site as it is found.
type State struct {
	// Mesh is zero if the folder holds none.
	Mesh  config.Mesh
	Nodes map[string]NodeState
}

// A NodeState is what a node and its folder say.
type NodeState struct {
	Status client.Status
	// Mesh is what its settings name.
	Mesh    config.Mesh
	Evicted []string
	Parting revision.Parting
	// Outcome is what the last repair found, once it has been Checked.
	Outcome revision.Outcome
	Checked bool
}

// Answers reports that the node runs, and is not hung.
func (n NodeState) Answers() bool { return n.Status.Epoch > 0 }

func (s *Site) survey(ctx context.Context, nodes []node, request Survey) (state *State, err error) {
	state = &State{}
	if path := filepath.Join(s.Dir, mesh.SettingsFile); mesh.Present(path) {
		if state.Mesh, err = config.ReadMesh(path); err != nil {
			return nil, err
		}
	}
	state.Nodes = each(nodes, nil, func(n node) (NodeState, error) { // whatever is damaged shows when it is used
		wait := patience
		if n.hung {
			wait = time.Second
		}
		found := NodeState{Status: n.StatusWithin(ctx, wait), Mesh: n.settings.Mesh}
		found.Evicted, _ = evicted.Read(n.Folder)
		found.Parting, _ = revision.ReadParting(n.Folder, n.settings.Mesh)
		found.Outcome, found.Checked, _ = revision.ReadOutcome(n.Folder, n.settings.Mesh)
		return found, nil
	})
	s.hung = map[string]bool{}
	for name, n := range state.Nodes {
		s.hung[name] = n.Status.Running && !n.Answers()
	}
	if request.Mark {
		nodes = slices.DeleteFunc(nodes, func(n node) bool { return s.hung[n.Name] })
		s.marks = each(nodes, map[string]string{}, func(n node) (*mark, error) {
			pid, _ := n.Process()
			reached, err := n.places(ctx)
			return &mark{pid: pid, reached: reached}, err
		})
	}
	return state, ctx.Err()
}

// reload has a node take up what is in its folder now, if it runs.
func (n node) reload(ctx context.Context) (status client.Status, err error) {
	if holder, err := n.Holder(); err != nil || !holder.Held {
		return status, err
	}
	if status = n.StatusWithin(ctx, patience); status.Epoch == 0 && !status.Running {
		return status, nil
	} else if status.Epoch == 0 {
		return status, fmt.Errorf("it has not answered in %v", patience)
	}
	ctx, cancel := context.WithTimeout(ctx, longestCheck)
	defer cancel()
	c := n.Client()
	defer c.Close()
	if status, err = c.Reload(ctx); errors.Is(err, client.ErrDown) {
		err = fmt.Errorf("it has stopped: see %s", n.Folder.Log())
	}
	return status, err
}
