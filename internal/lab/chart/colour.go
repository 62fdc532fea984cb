package chart

// A Colour has one rendering for terminals and one for SVG.
type Colour uint8

// The colours. In SVG they are Okabe and Ito's, which colour-blind readers can
// tell apart.
const (
	Plain Colour = iota
	Grey
	Red
	Yellow
	Green
	Cyan
	Blue
	Magenta
)

var palette = [...]struct{ ansi, svg string }{
	Plain:   {"", "#222222"},
	Grey:    {"2", "#999999"},
	Red:     {"1;31", "#d55e00"},
	Yellow:  {"1;33", "#e69f00"},
	Green:   {"32", "#009e73"},
	Cyan:    {"1;36", "#56b4e9"},
	Blue:    {"1;34", "#0072b2"},
	Magenta: {"1;35", "#cc79a7"},
}

// Hex returns the colour as #rrggbb.
func (c Colour) Hex() string { return palette[c].svg }
