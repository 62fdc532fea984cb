package host

import (
	"context"
	"net/netip"

	"github.com/zonecast/zonecast/internal/lab/experiment/design"
	"github.com/zonecast/zonecast/internal/lab/experiment/live"
	"github.com/zonecast/zonecast/internal/lab/experiment/measure"
	"github.com/zonecast/zonecast/zones"
)

// Reserve finds free ports in a row, and returns the first.
func (h *Host) Reserve(ctx context.Context, ports int) (int, error) {
	r := request{Do: reserve, Ports: ports, Address: h.Listen}
	if _, err := netip.ParseAddr(h.Address); h.Listen == "" && (err == nil || h.Address == "localhost") {
		r.Address = h.Address // as the nodes, which on any other name listen on all addresses
	}
	answer, err := h.call(ctx, r)
	return answer.Port, err
}

// Open is [live.Open] on the host. An empty binary is the agent's own.
func (h *Host) Open(ctx context.Context, run design.Run, folder live.Folder, binary string) error {
	_, err := h.call(ctx, request{Do: open, Run: &run, Folder: folder, Binary: binary})
	return err
}

// Link is [live.Site.Link] on the host.
func (h *Host) Link(ctx context.Context) error {
	_, err := h.call(ctx, request{Do: link})
	return err
}

// Play is [live.Site.Play] on the host, at a time on its own clock.
func (h *Host) Play(ctx context.Context, origin Reading, unserved map[int][]zones.Node) error {
	_, err := h.call(ctx, request{Do: play, Origin: origin.Theirs, Unserved: unserved})
	return err
}

// Progress is [live.Site.Progress] on the host.
func (h *Host) Progress(ctx context.Context) (live.Progress, error) {
	answer, err := h.call(ctx, request{Do: poll})
	return answer.Progress, err
}

// Finish is [live.Site.Finish] on the host.
func (h *Host) Finish(ctx context.Context) (*measure.Observation, error) {
	answer, err := h.call(ctx, request{Do: finish})
	return answer.Observation, err
}

// Close is [live.Site.Close] on the host.
func (h *Host) Close(ctx context.Context) error {
	_, err := h.call(ctx, request{Do: shut})
	return err
}

// Simulate plays a whole run on the host. It takes as many at once as it has Cores.
func (h *Host) Simulate(ctx context.Context, run design.Run) (*measure.Result, error) {
	answer, err := h.call(ctx, request{Do: simulate, Run: &run})
	return answer.Result, err
}
