package zones

// thick was found by the search in analysis/internal/search. Its order is part
// of the wire protocol, since it orders myCtr.
var thick = Family{
	{Rows: 1, Columns: 1, Rings: 1},
	{Rows: 2, Columns: 2, Rings: 1},
	{Rows: 5, Columns: 5, Rings: 2},
	{Rows: 8, Columns: 8, Rings: 2},
	{Rows: 12, Columns: 12, Rings: 2, Stride: 2},
}

// Thick is a family that tolerates more faults than any order of [Squares].
// Its small zones keep a lie close to the liar. Its large ones hold a whole
// cluster of liars, inside two rings so that two faults cannot cut the border.
// A small mesh gets the shapes that fit.
func Thick(size Size) Family {
	var family Family
	for _, shape := range thick {
		if shape.fits(size) {
			family = append(family, shape)
		}
	}
	return family
}
