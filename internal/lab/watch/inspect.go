package watch

import (
	"context"
	"strings"
	"time"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/input/text"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/sensor/senml"
)

const (
	recentValues = 120
	previewBytes = 512
)

// A preview is a value as the page shows it.
type preview struct {
	Source string `json:"source"`
	Seq    uint64 `json:"seq"`
	// Text is the start of the value, or of a pack's readings, with control
	// characters escaped.
	Text string `json:"text"`
}

func previewOf(e client.Event) preview {
	shown := string(e.Value)
	if readings := senml.Parse(nil, e.Value, time.Time{}); readings[0].Name != "" {
		var parts []string
		for _, r := range readings {
			parts = append(parts, strings.TrimSpace(r.Name+" "+r.Value+" "+r.Unit))
		}
		shown = strings.Join(parts, ", ")
	}
	return preview{e.Source, e.Seq, clipped(shown)}
}

func clipped(s string) string {
	if len(s) > previewBytes {
		return text.Escape(s[:previewBytes]) + "…"
	}
	return text.Escape(s)
}

// An inspection is what one node says of itself, and of the source followed.
type inspection struct {
	Status  client.Status  `json:"status"`
	Recent  []preview      `json:"recent,omitempty"`
	Waiting []client.Offer `json:"waiting,omitempty"`
	Latest  []preview      `json:"latest,omitempty"`
	// Floor and Next are the ends of what it holds of the source, of which Recent is a page.
	Floor   uint64 `json:"floor"`
	Next    uint64 `json:"next"`
	Problem string `json:"problem,omitempty"`
}

// inspect lists the values below the seq before, or the newest if that is 0.
func inspect(ctx context.Context, member mesh.Member, source string, before uint64) inspection {
	ctx, cancel := context.WithTimeout(ctx, askTimeout)
	defer cancel()
	c := member.Client()
	defer c.Close()
	in := inspection{Status: member.Status(ctx)}
	if !in.Status.Running {
		return in
	}
	err := in.readLatest(ctx, c)
	if err == nil {
		err = in.readRecent(ctx, c, source, before)
	}
	if err != nil {
		in.Problem = err.Error()
	}
	return in
}

func (in *inspection) readLatest(ctx context.Context, c *client.Client) error {
	latest, err := c.Latest(ctx, "")
	for _, e := range latest {
		in.Latest = append(in.Latest, previewOf(e))
	}
	return err
}

func (in *inspection) readRecent(ctx context.Context, c *client.Client, source string, before uint64) error {
	progress, err := c.Progress(ctx, source)
	if err != nil || len(progress) != 1 {
		return err
	}
	h := span{floor: progress[0].Floor, next: progress[0].Next}
	if in.Waiting, in.Floor, in.Next = progress[0].Waiting, h.floor, h.next; h.floor == h.next {
		return nil
	} else if before > 0 {
		h.next = min(max(before, h.floor+1), h.next)
	}
	subscription, err := c.Subscribe(ctx, client.Selection{Source: source, From: h.back(recentValues)})
	if err != nil {
		return err
	}
	defer subscription.Close()
	for e, err := range subscription.Events() {
		if err != nil || e.Gap != nil {
			return err
		}
		if in.Recent = append(in.Recent, previewOf(e)); e.Seq+1 >= h.next {
			break
		}
	}
	return nil
}
