package inquiry

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/zonecast/zonecast/internal/judge/evidence"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/zones"
)

// maxLine is above the largest testimony that a client takes.
const maxLine = 16 << 20

// A transcript takes a hearing from host to host. Each line is a statement.
type statement struct {
	Round int `json:"round"`
	*evidence.Testimony
}

// Testify writes the members' part of a transcript: the second round if h has
// the whole mesh's first, and otherwise the first.
func (q *Inquiry) Testify(ctx context.Context, h evidence.Hearing, w io.Writer) (err error) {
	var round map[zones.Node]*evidence.Testimony
	number := 1
	if len(h.First) == 0 {
		round, err = q.ask(ctx, q.mesh.Members, nil)
	} else {
		number = 2
		round, err = q.askAgain(ctx, h)
	}
	if err != nil {
		return err
	}
	for _, n := range slices.Sorted(maps.Keys(round)) {
		if err := json.NewEncoder(w).Encode(statement{number, round[n]}); err != nil {
			return err
		}
	}
	return nil
}

// Read takes transcripts from files, from the files in folders, or for "-" from stdin.
func (q *Inquiry) Read(paths []string, stdin io.Reader) (evidence.Hearing, error) {
	h := evidence.Hearing{First: map[zones.Node]*evidence.Testimony{}, Second: map[zones.Node]*evidence.Testimony{}}
	for _, path := range paths {
		if path == "-" {
			q.read(h, "standard input", stdin)
			continue
		}
		files := []string{path}
		if entries, err := os.ReadDir(path); err == nil {
			files = nil
			for _, entry := range entries {
				if entry.Type().IsRegular() && !strings.HasPrefix(entry.Name(), ".") {
					files = append(files, filepath.Join(path, entry.Name()))
				}
			}
		}
		for _, name := range files {
			file, err := os.Open(name)
			if err != nil {
				return h, err
			}
			q.read(h, name, file)
			_ = file.Close() // it was only read
		}
	}
	if len(h.First) == 0 {
		return h, fmt.Errorf("%w in %s: give what `zonecast suspects --testify` prints", ErrNobody, strings.Join(paths, ", "))
	}
	return h, nil
}

// read passes over what it cannot use, or one bad host could stop the inquiry.
func (q *Inquiry) read(h evidence.Hearing, path string, r io.Reader) {
	lines, unused, why := bufio.NewScanner(r), 0, error(nil)
	lines.Buffer(nil, maxLine)
	host := filepath.Join(q.mesh.Dir, strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)))
	if !mesh.Present(filepath.Join(host, mesh.SettingsFile)) {
		host = ""
	}
	for number := 1; lines.Scan(); number++ {
		line := bytes.TrimSpace(bytes.TrimPrefix(lines.Bytes(), []byte("\ufeff")))
		if len(line) == 0 {
			continue
		} else if err := q.enter(h, line, host); err != nil {
			if unused++; why == nil {
				why = fmt.Errorf("line %d, as %w", number, err)
			}
		}
	}
	if why != nil {
		q.warnf("%s: %d of its lines are not used, the first being %.300s", path, unused, why)
	}
	if err := lines.Err(); err != nil {
		q.warnf("%s is not read to its end: %v", path, err)
	}
}

// enter lets a file that is named after a host speak only for that host's nodes.
func (q *Inquiry) enter(h evidence.Hearing, line []byte, host string) error {
	s := statement{Testimony: new(evidence.Testimony)}
	if json.Unmarshal(line, &s) != nil || s.Version == 0 {
		return errors.New("it is no testimony")
	} else if err := q.check(s.Testimony); err != nil {
		return err
	}
	n, err := q.topology.Parse(s.Node)
	if err != nil {
		return err
	}
	if member, _ := q.mesh.Find(n); host != "" && filepath.Dir(string(member.Folder)) != host {
		return fmt.Errorf("%s is not on that host", s.Node)
	}
	switch round := map[int]map[zones.Node]*evidence.Testimony{1: h.First, 2: h.Second}[s.Round]; {
	case round == nil:
		return errors.New("it is of neither round")
	case round[n] != nil:
		return fmt.Errorf("%s has testified already", s.Node)
	default:
		round[n] = s.Testimony
		return nil
	}
}
