package change

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/zonecast/zonecast/internal/folder/revision"
	"github.com/zonecast/zonecast/internal/input/text"
	"github.com/zonecast/zonecast/internal/sys/durable"
)

// seal has every node leave its revision, and writes the records that all are then checked against.
func (r *run) seal(ctx context.Context) error {
	h := r.heard
	if h.salt != "" {
		final, off := r.takeRecords(ctx, true)
		if late := slices.DeleteFunc(sortedKeys(off), func(name string) bool { return slices.Contains(h.excused, name) }); len(late) > 0 && !r.Forced {
			return fmt.Errorf("%s went off half way (%s), and values wait meanwhile: run `zonecast apply`, with --force to go on without", text.List(late), off[late[0]])
		}
		for _, name := range r.before.Names() {
			first, heard := h.Sources[name]
			_, disputed := h.Disputed[name]
			switch word, given := final[name]; {
			case !given:
				delete(h.Sources, name)
				delete(h.Disputed, name)
			case disputed:
				h.Disputed[name] = word
			case heard && !word.Follows(first) && !r.trusts(name):
				h.dispute(name, word, "it has changed its word")
			case heard:
				h.Sources[name] = word
			}
		}
	}
	for name, word := range h.Sources {
		h.Sources[name] = word.Allowing(r.Next.Mesh.History)
	}
	h.Whole = h.salt != "" && !slices.ContainsFunc(r.Next.Names(), func(name string) bool { return h.Unchecked[name] != "" && !r.found.evicted[name] && r.before.Has(name) })
	return durable.WriteFile(filepath.Join(r.Dir, revision.RecordsFile), h.Encode(r.Next.Mesh), 0o600)
}
