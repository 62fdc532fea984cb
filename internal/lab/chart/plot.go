package chart

import (
	"fmt"
	"io"
	"math"
	"strings"
)

// A Plot is curves on linear axes. It is drawn here because every node process
// is this binary, and gonum/plot adds 5 MB to the resident size of each.
type Plot struct {
	Title  string
	X, Y   Axis
	Curves []Curve
}

// An Axis runs from Min to Max. Curves are cut off beyond that.
type Axis struct {
	Label    string
	Min, Max float64
}

// A Curve is points joined by straight lines.
type Curve struct {
	Name   string
	Colour Colour
	Dashed bool
	Points []Point
}

// A Point is in the units of the axes.
type Point struct{ X, Y float64 }

// The frame around the curves.
const (
	frameLeft, frameTop     = 70, 44
	frameWidth, frameHeight = 440, 300
	frameRight, frameBottom = frameLeft + frameWidth, frameTop + frameHeight
)

// WriteSVG draws the plot with its legend on the right.
func (p Plot) WriteSVG(w io.Writer) error {
	var d drawing
	d.title(p.Title)
	p.drawAxes(&d)
	const overhang = 4 // so that a point on the frame shows whole
	d.add(`<clipPath id="frame"><rect x="%d" y="%d" width="%d" height="%d"/></clipPath><g clip-path="url(#frame)">`,
		frameLeft-overhang, frameTop-overhang, frameWidth+2*overhang, frameHeight+2*overhang)
	for _, curve := range p.Curves {
		var points []point
		for _, at := range curve.Points {
			points = append(points, p.place(at))
		}
		d.curve(curve, points...)
	}
	d.add(`</g>`)
	right := max(p.drawLegend(&d), padding+width(p.Title))
	return d.write(w, point{right + padding, frameBottom + 2*lineHeight + padding})
}

func (p Plot) place(at Point) point {
	return point{frameLeft + frameWidth*p.X.share(at.X), frameBottom - frameHeight*p.Y.share(at.Y)}
}

func (p Plot) drawAxes(d *drawing) {
	for _, tick := range p.X.ticks() {
		foot := p.place(Point{tick, p.Y.Min})
		d.rule(foot, point{foot.x, frameTop})
		d.text(point{foot.x, foot.y + padding}, middle, fmt.Sprintf("%.6g", tick))
	}
	for _, tick := range p.Y.ticks() {
		foot := p.place(Point{p.X.Min, tick})
		d.rule(foot, point{frameRight, foot.y})
		d.text(point{foot.x - padding/2, foot.y}, end, fmt.Sprintf("%.6g", tick))
	}
	d.text(point{frameLeft + frameWidth/2, frameBottom + padding + lineHeight}, middle, p.X.Label)
	d.add(`<g transform="rotate(-90)">`)
	d.text(point{-(frameTop + frameHeight/2), padding}, middle, p.Y.Label)
	d.add(`</g>`)
}

func (p Plot) drawLegend(d *drawing) (right float64) {
	const left, sample = frameRight + padding, 28
	for i, curve := range p.Curves {
		y := frameTop + lineHeight*(float64(i)+0.5)
		d.curve(curve, point{left, y}, point{left + sample, y})
		d.text(point{left + sample + padding/2, y}, start, curve.Name)
		right = max(right, left+sample+width(curve.Name))
	}
	return right
}

func (d *drawing) curve(style Curve, points ...point) {
	colour, dashes := palette[style.Colour].svg, "none"
	if style.Dashed {
		dashes = "6 4"
	}
	var path []string
	for _, at := range points {
		path = append(path, fmt.Sprintf("%.1f,%.1f", at.x, at.y))
		d.add(`<circle cx="%.1f" cy="%.1f" r="2.2" fill="%s"/>`, at.x, at.y, colour)
	}
	d.add(`<polyline points="%s" fill="none" stroke="%s" stroke-width="1.8" stroke-dasharray="%s"/>`, strings.Join(path, " "), colour, dashes)
}

func (a Axis) share(value float64) float64 { return (value - a.Min) / (a.Max - a.Min) }

// ticks steps by 1, 2 or 5 times a power of ten, in at most seven steps.
func (a Axis) ticks() (ticks []float64) {
	const mostSteps, slack = 7, 1e-9
	least := (a.Max - a.Min) / mostSteps
	step := math.Pow(10, math.Floor(math.Log10(least)))
	for _, factor := range []float64{1, 2, 5, 10} {
		if step*factor >= least {
			step *= factor
			break
		}
	}
	for i := int(math.Ceil(a.Min/step - slack)); float64(i) <= a.Max/step+slack; i++ {
		ticks = append(ticks, float64(i)*step)
	}
	return ticks
}
