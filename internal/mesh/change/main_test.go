package change

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	logging "github.com/ipfs/go-log/v2"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/folder/store"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/mesh/plan"
	"github.com/zonecast/zonecast/internal/mesh/site"
	"github.com/zonecast/zonecast/internal/rig"
)

func TestMain(m *testing.M) {
	logging.SetAllLoggers(logging.LevelFatal)
	m.Run()
}

// A bench is a stopped mesh of five nodes on three hosts, in which every node holds two values of each.
type bench struct {
	Controller
	t        *testing.T
	warnings []string
}

const (
	wheel    = "a b\nb c\nc d\nd a\ne a\ne b\ne c\ne d\n"
	machines = "127.0.0.1 nodes=a,b\n127.0.0.2 nodes=c,d\n127.0.0.3 nodes=e\n"
)

func newBench(t *testing.T) *bench {
	b := &bench{t: t}
	b.Controller = Controller{Dir: filepath.Join(t.TempDir(), "mesh"), Observer: plan.Observer{Warn: func(line string) { b.warnings = append(b.warnings, line) }}}
	spec, err := b.describe(wheel, machines).Spec(t.Context(), plan.Observer{})
	rig.Check(t, err)
	blueprint, err := plan.Draw(spec)
	rig.Check(t, err)
	m, err := blueprint.Build(b.Dir)
	rig.Check(t, err)
	for _, member := range m.Members {
		rig.Check(t, os.WriteFile(member.Folder.Lock(), nil, 0o600))
		for _, source := range m.Members {
			b.add(member.Name, source.Name, source.Name+"1", source.Name+"2")
		}
	}
	return b
}

func (b *bench) describe(links, hosts string) (d plan.Description) {
	for text, path := range map[string]*string{links: &d.Topology, hosts: &d.Hosts} {
		if text != "" {
			*path = filepath.Join(b.t.TempDir(), "file")
			rig.Check(b.t, os.WriteFile(*path, []byte(text), 0o600))
		}
	}
	return d
}

func (b *bench) folder(name string) config.Folder {
	m, err := mesh.Open(b.Dir)
	rig.Check(b.t, err)
	member, err := m.Member(name)
	rig.Check(b.t, err)
	return member.Folder
}

func (b *bench) withStore(name string, use func(*store.Store, config.Loaded)) {
	folder := b.folder(name)
	node, err := folder.Load()
	rig.Check(b.t, err)
	m := node.Node.Mesh
	values, err := store.Open(folder.Data(), store.Owner{Mesh: m.ID, Epoch: m.Epoch, Node: node.Position.View.Self}, store.Keeping{History: m.History, Stride: m.Limits().Stride()})
	rig.Check(b.t, err)
	use(values, node)
	rig.Check(b.t, values.Close())
}

func (b *bench) add(name, source string, values ...string) {
	b.withStore(name, func(s *store.Store, node config.Loaded) {
		number, err := node.Position.Names.Parse(source)
		rig.Check(b.t, err)
		for _, value := range values {
			if name == source {
				commit := s.Prepare([]store.Batch{{Values: [][]byte{[]byte(value)}}})
				rig.Check(b.t, commit.Write())
				s.Finish(commit)
			}
			s.Append(number, []byte(value))
		}
	})
}

// holds lists a node's values of some sources.
func (b *bench) holds(name string, sources ...string) string {
	var all []string
	b.withStore(name, func(s *store.Store, node config.Loaded) {
		for _, source := range sources {
			number, _ := node.Position.Names.Parse(source)
			for seq, next := s.Range(number); seq < next; seq++ {
				value, _ := s.Value(number, seq)
				all = append(all, string(value))
			}
		}
	})
	return strings.Join(all, " ")
}

func (b *bench) want(name, source, values string) {
	b.t.Helper()
	if got := b.holds(name, strings.Fields(source)...); got != values {
		b.t.Fatalf("node %s holds %q, and should hold %q", name, got, values)
	}
}

func (b *bench) must(report *Report, err error) *Report {
	b.t.Helper()
	rig.Check(b.t, err, mesh.CheckSettled(b.Dir))
	return report
}

// refusal returns what checks that a command has failed for a reason.
func (b *bench) refusal(reason string) func(*Report, error) {
	return func(_ *Report, err error) {
		b.t.Helper()
		if err == nil || !strings.Contains(err.Error(), reason) {
			b.t.Fatalf("want an error with %q, got %v", reason, err)
		}
	}
}

func (b *bench) warned(words string) bool {
	return slices.ContainsFunc(b.warnings, func(line string) bool { return strings.Contains(line, words) })
}

type doerFunc func(context.Context, site.Request) (site.Reply, error)

func (f doerFunc) Do(ctx context.Context, r site.Request) (site.Reply, error) { return f(ctx, r) }

// meddle lets a function change what the host of e answers.
func (b *bench) meddle(alter func(site.Request, *site.Reply) error) {
	b.intercept = func(name string, s doer) doer {
		return doerFunc(func(ctx context.Context, r site.Request) (site.Reply, error) {
			reply, err := s.Do(ctx, r)
			if name == "127.0.0.3" {
				err = errors.Join(err, alter(r, &reply))
			}
			return reply, err
		})
	}
}

var errCut = errors.New("the line was cut")
