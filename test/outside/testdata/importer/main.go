// Command importer is built in a module of its own, as a user's program is.
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/zones"
)

func main() {
	size := zones.Size{Rows: 10, Columns: 10}
	torus := must(zones.NewTorus(size, must(zones.Squares(size, 2))))

	node := client.New(os.Args[1])
	defer node.Close()
	latest := must(node.Latest(context.Background(), "1,1"))
	fmt.Printf("%d zones; %s\n", len(torus.MyCtr(0)), latest[0].Value)
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}
