package main

import (
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	vgdraw "gonum.org/v1/plot/vg/draw"
)

// draw plots deliveries for each CPU-second, from no batching to all there is.
func draw(r *report, path string) error {
	p := plot.New()
	p.Title.Text, p.Y.Label.Text = "8×8 torus, one process a node", "checked deliveries a CPU-second"
	p.Y.Scale, p.Y.Tick.Marker = plot.LogScale{}, plot.ConstantTicks{
		{Value: 1e3, Label: "1 k"}, {Value: 1e4, Label: "10 k"}, {Value: 1e5, Label: "100 k"}, {Value: 1e6, Label: "1 M"},
	}
	// A reader's font may be larger than the one that the layout is measured in.
	p.Legend.Top, p.Legend.Left, p.Legend.Padding, p.Y.Label.Padding = true, true, vg.Points(5), vg.Points(8)
	p.Add(plotter.NewGrid())

	colours := []color.RGBA{{0, 114, 178, 255}, {86, 180, 233, 255}, {204, 121, 167, 255}, {0, 158, 115, 255}, {213, 94, 0, 255}}
	shapes := []vgdraw.GlyphDrawer{vgdraw.CircleGlyph{}, vgdraw.RingGlyph{}, vgdraw.CrossGlyph{}, vgdraw.BoxGlyph{}, vgdraw.PyramidGlyph{}}
	for i, s := range systems {
		line, points, err := plotter.NewLinePoints(plotter.XYs{
			{X: 0, Y: 1e6 / r.median(singleCPU, s.name)}, {X: 1, Y: r.median(full4K, s.name)},
			{X: 2, Y: r.median(full1K, s.name)}, {X: 3, Y: r.median(full32, s.name)},
		})
		if err != nil {
			return err
		}
		line.Color, points.Color, points.Shape, points.Radius = colours[i], colours[i], shapes[i], vg.Points(4)
		p.Add(line, points)
		p.Legend.Add(s.name, line, points)
	}
	p.NominalX("32 B, one at a time", "4 KiB, full speed", "1 KiB, full speed", "32 B, full speed")
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = -0.5, 3.5, 1e3, 2*p.Y.Max
	return p.Save(8*vg.Inch, 5*vg.Inch, path)
}
