package chart

import (
	"fmt"
	"io"
	"math"
)

// A Figure is measurements with their uncertainty, on axes that fit themselves
// to them. Its series differ in shape as well as colour, so it prints in grey.
type Figure struct {
	Title  string
	X, Y   Scale
	Series []Series
	Events []Event
}

// A Series is one thing measured at several places along X.
type Series struct {
	// Name is for the legend. Series of one Style look alike.
	Name  string
	Style int
	Look  Look
	// Samples are in order of X. One whose Y is NaN breaks the line.
	Samples []Sample
}

// A Look is how a series is drawn.
type Look uint8

// The looks. Crosses are not joined.
const (
	Markers Look = iota
	Line
	Dashes
	Crosses
)

// A Sample is a value and, if Low is under High, an interval round it.
type Sample struct{ X, Y, Low, High float64 }

// An Event marks a place along X.
type Event struct {
	X     float64
	Label string
}

// Styles is how many styles can be told apart.
const Styles = len(styles)

var styles = [...]struct {
	colour Colour
	marker string // a path round the origin
}{
	{Blue, "m-3.6 0a3.6 3.6 0 1 0 7.2 0a3.6 3.6 0 1 0-7.2 0"}, {Red, "m-3.2-3.2h6.4v6.4h-6.4z"},
	{Green, "m0-4.4l4.2 7.4h-8.4z"}, {Magenta, "m0-4.6l4.6 4.6l-4.6 4.6l-4.6-4.6z"},
	{Yellow, "m0 4.4l4.2-7.4h-8.4z"}, {Cyan, "m4.4 0l-7.4 4.2v-8.4z"},
	{Plain, "m-4.4 0l7.4 4.2v-8.4z"}, {Grey, "m-1.5-4.5h3v3h3v3h-3v3h-3v-3h-3v-3h3z"},
}

// The frame of a figure, and how far inside it the axes end.
const (
	figureLeft, figureTop     = 76, 40
	figureWidth, figureHeight = 400, 240
	figureRight, figureBottom = figureLeft + figureWidth, figureTop + figureHeight
	inset                     = 8
)

type figureDrawing struct {
	drawing
	x, y fitted
}

// WriteSVG draws the figure with its legend below.
func (f Figure) WriteSVG(w io.Writer) error {
	var xs, ys []float64
	for _, series := range f.Series {
		for _, s := range series.Samples {
			if xs, ys = append(xs, s.X), append(ys, s.Y); s.Low < s.High {
				ys = append(ys, s.Low, s.High)
			}
		}
	}
	for _, e := range f.Events {
		xs = append(xs, e.X)
	}
	d := figureDrawing{x: f.X.fit(xs), y: f.Y.fit(ys)}
	d.title(shorten(f.Title, 58))
	bottom := d.axes()
	d.events(f.Events)
	for _, series := range f.Series {
		d.series(series, d.dodge(series, f.Series))
	}
	return d.write(w, point{figureRight + 2*padding, d.legend(f.Series, bottom) + padding})
}

func (d *figureDrawing) place(x, y float64) point {
	return point{figureLeft + inset + (figureWidth-2*inset)*d.x.share(x), figureBottom - inset - (figureHeight-2*inset)*d.y.share(y)}
}

func (d *figureDrawing) axes() (bottom float64) {
	stagger := 0
	for i, t := range d.x.ticks {
		x, row := d.place(t.at, 0).x, 0
		if i > 0 && stagger == 0 && width(t.label+d.x.ticks[i-1].label)/2 > x-d.place(d.x.ticks[i-1].at, 0).x {
			stagger = i
		}
		if stagger > 0 {
			row = (i - stagger + 1) % 2
		}
		d.rule(point{x, figureTop}, point{x, figureBottom})
		d.text(point{x, figureBottom + 12 + 15*float64(row)}, middle, t.label)
	}
	for _, t := range d.y.ticks {
		y := d.place(0, t.at).y
		d.rule(point{figureLeft, y}, point{figureRight, y})
		d.text(point{figureLeft - 6, y}, end, t.label)
	}
	d.add(`<rect x="%d" y="%d" width="%d" height="%d" fill="none" stroke="#222222"/>`, figureLeft, figureTop, figureWidth, figureHeight)
	bottom = figureBottom + 32 + 15*float64(min(stagger, 1))
	d.text(point{figureLeft + figureWidth/2, bottom}, middle, d.x.Label)
	d.add(`<g transform="rotate(-90)">`)
	d.text(point{-(figureTop + figureHeight/2), padding}, middle, d.y.Label)
	d.add(`</g>`)
	return bottom
}

// events leaves out a label that would run into the last.
func (d *figureDrawing) events(events []Event) {
	free := 0.0
	for _, e := range events {
		x := d.place(e.X, 0).x
		d.add(`<path class="event" d="M%.1f %dV%d" stroke="#222222" stroke-dasharray="2 3"/>`, x, figureTop, figureBottom)
		if x >= free {
			d.add(`<g transform="rotate(-90)" font-size="11" stroke="white" stroke-width="3" paint-order="stroke">`)
			d.text(point{-(figureTop + 4), x + 7}, end, shorten(e.Label, 36))
			d.add(`</g>`)
			free = x + fontSize
		}
	}
}

// dodge sets the series of a category side by side.
func (d *figureDrawing) dodge(s Series, all []Series) float64 {
	if d.x.Categories == nil {
		return 0
	}
	last := 0
	for _, other := range all {
		if len(other.Samples) > 0 {
			last = max(last, other.Style)
		}
	}
	return (float64(s.Style) - float64(last)/2) * min(14, 0.6*figureWidth/float64(len(d.x.Categories)*(last+1)))
}

func (d *figureDrawing) series(s Series, shift float64) {
	colour := palette[styles[s.Style%Styles].colour].svg
	var path []byte
	pen := 'M'
	for _, sample := range s.Samples {
		if math.IsNaN(sample.Y) {
			pen = 'M'
			continue
		}
		at := d.place(sample.X, sample.Y)
		if at.x += shift; sample.Low < sample.High {
			d.add(`<path class="interval" d="M%.1f %.1fh8m-4 0V%.1fm-4 0h8" stroke="%s"/>`, at.x-4, d.place(0, sample.Low).y, d.place(0, sample.High).y, colour)
		}
		switch d.mark(s, at); {
		case d.x.Categories != nil && s.Look == Dashes:
			path = fmt.Appendf(path, "M%.1f %.1fh26", at.x-13, at.y)
		case d.x.Categories == nil && s.Look != Crosses:
			path, pen = fmt.Appendf(path, "%c%.1f %.1fh0", pen, at.x, at.y), 'L'
		}
	}
	d.stroke(s, string(path))
}

func (d *figureDrawing) mark(s Series, at point) {
	switch style := styles[s.Style%Styles]; s.Look {
	case Markers:
		d.add(`<path d="M%.1f %.1f%s" fill="%s"/>`, at.x, at.y, style.marker, palette[style.colour].svg)
	case Crosses:
		d.add(`<path class="cross" d="M%.1f %.1fl8 8m0-8l-8 8" stroke="%s" stroke-width="1.6"/>`, at.x-4, at.y-4, palette[style.colour].svg)
	}
}

func (d *figureDrawing) stroke(s Series, path string) {
	dashes := "none"
	if s.Look == Dashes {
		dashes = "4 5"
	}
	if path != "" && s.Look != Crosses {
		d.add(`<path d="%s" fill="none" stroke="%s" stroke-width="1.6" stroke-linecap="round" stroke-linejoin="round" stroke-dasharray="%s"/>`,
			path, palette[styles[s.Style%Styles].colour].svg, dashes)
	}
}

// legend fills rows from the left.
func (d *figureDrawing) legend(all []Series, top float64) (bottom float64) {
	const sample, gap = 26, 6
	at := point{figureRight, top + 4}
	for _, s := range all {
		if s.Name == "" {
			continue
		}
		name := shorten(s.Name, 54)
		if at.x+sample+width(name) > figureRight {
			at = point{padding, at.y + lineHeight}
		}
		d.stroke(s, fmt.Sprintf("M%.1f %.1fh%d", at.x, at.y, sample))
		d.mark(s, point{at.x + sample/2, at.y})
		d.text(point{at.x + sample + gap, at.y}, start, name)
		at.x += sample + 2*gap + width(name)
	}
	return at.y
}

// shorten keeps both ends of a text, as names often differ only in their last word.
func shorten(s string, most int) string {
	if runes := []rune(s); len(runes) > most {
		return string(runes[:most/2]) + "…" + string(runes[len(runes)-(most-1)/2:])
	}
	return s
}
