package watch

import (
	"context"
	"math"
	"strconv"
	"strings"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/input/text"
	"github.com/zonecast/zonecast/internal/mesh"
)

const (
	recentValues  = 120
	latestSources = 100
	previewBytes  = 120
)

// A reading is a value as the page shows it.
type reading struct {
	Source string `json:"source"`
	Seq    uint64 `json:"seq"`
	// Text is the start of the value, with control characters escaped.
	Text   string   `json:"text"`
	Number *float64 `json:"number,omitempty"`
}

func readingOf(e client.Event) reading {
	r := reading{Source: e.Source, Seq: e.Seq, Text: text.Escape(string(e.Value[:min(len(e.Value), previewBytes)]))}
	if len(e.Value) > previewBytes {
		r.Text += "…"
	}
	if n, err := strconv.ParseFloat(strings.TrimSpace(string(e.Value)), 64); err == nil && !math.IsNaN(n) && !math.IsInf(n, 0) {
		r.Number = &n
	}
	return r
}

// An inspection is what one node says of itself, and of the source followed.
type inspection struct {
	Status  client.Status  `json:"status"`
	Recent  []reading      `json:"recent,omitempty"`
	Waiting []client.Offer `json:"waiting,omitempty"`
	Latest  []reading      `json:"latest,omitempty"`
	// Sources counts those that Latest has no room for too.
	Sources int    `json:"sources"`
	Problem string `json:"problem,omitempty"`
}

func inspect(ctx context.Context, member mesh.Member, source string) inspection {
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
		err = in.readRecent(ctx, c, source)
	}
	if err != nil {
		in.Problem = err.Error()
	}
	return in
}

func (in *inspection) readLatest(ctx context.Context, c *client.Client) error {
	latest, err := c.Latest(ctx, "")
	in.Sources = len(latest)
	for _, e := range latest[:min(len(latest), latestSources)] {
		in.Latest = append(in.Latest, readingOf(e))
	}
	return err
}

func (in *inspection) readRecent(ctx context.Context, c *client.Client, source string) error {
	progress, err := c.Progress(ctx, source)
	if err != nil || len(progress) != 1 {
		return err
	}
	h := holding{floor: progress[0].Floor, next: progress[0].Next}
	if in.Waiting = progress[0].Waiting; h.floor == h.next {
		return nil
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
		if in.Recent = append(in.Recent, readingOf(e)); e.Seq+1 >= h.next {
			break
		}
	}
	return nil
}
