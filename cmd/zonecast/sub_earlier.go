package main

import (
	"bufio"
	"cmp"
	"context"
	"os"

	"github.com/urfave/cli/v2"

	"github.com/zonecast/zonecast/internal/folder/store"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/sensor/latest"
)

// subEarlier reads the node's folder, so the node need not be running.
func subEarlier(ctx context.Context, c *cli.Context, m *mesh.Mesh, member mesh.Member) (err error) {
	sources, err := m.Roster()
	if err != nil {
		return err
	}
	self, _ := sources.Parse(member.Name) // or else the store is refused
	kept, err := store.Read(member.Folder.Data(), store.Owner{Mesh: m.Parameters.ID, Epoch: c.Uint64("epoch"), Node: self})
	if err != nil {
		return err
	}
	out := bufio.NewWriterSize(os.Stdout, outputChunk)
	defer func() { err = cmp.Or(err, out.Flush(), kept.Release()) }()
	only, _ := sources.Parse(c.String("source")) // it has been checked
	backlog := latest.Backlog{}
	for source := range kept.Sources() {
		if int(source) < sources.Nodes() && (source == only || !c.IsSet("source")) {
			_, backlog[sources.Name(source)] = kept.Range(source)
		}
	}
	lines, format, left := []byte(nil), formatOf(c), c.Int("count")
	if c.IsSet("format") {
		lines, format = readingsFormat(c, backlog)
	}
	_, _ = out.Write(lines) // a failure shows in Flush
	for source := range kept.Sources() {
		if int(source) >= sources.Nodes() {
			break
		}
		name := sources.Name(source)
		for seq := cmp.Or(c.Uint64("from"), kept.HeldFrom(source, 1)); seq < backlog[name]; seq++ {
			event, err := kept.Event(source, seq)
			if err = cmp.Or(err, ctx.Err()); err != nil {
				return err
			}
			event.Epoch, event.Source = c.Uint64("epoch"), name
			lines = format(event, lines[:0])
			if _, err := out.Write(lines); err != nil {
				return err
			} else if event.Gap != nil {
				seq = event.Gap.To
			} else if left--; left == 0 {
				return nil
			}
		}
	}
	return nil
}
