package main

import "fmt"

// honeycomb is a torus less every other vertical link, which leaves a wall of
// six-node bricks. Rows and columns must be even for it to wrap.
func honeycomb(file string, rows, columns int) example {
	name := func(row, column int) string { return fmt.Sprintf("%d,%d", row%rows+1, column%columns+1) }
	var edges []edge
	for row := range rows {
		for column := range columns {
			edges = append(edges, edge{name(row, column), name(row, column+1)})
			if (row+column)%2 == 0 {
				edges = append(edges, edge{name(row, column), name(row+1, column)})
			}
		}
	}
	about := fmt.Sprintf("A honeycomb of %d rows of %d nodes, with opposite edges joined.", rows, columns)
	return example{file, about, edges}
}
