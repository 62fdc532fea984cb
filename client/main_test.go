package client_test

import (
	"context"
	"log"
	"os"
	"sync"
	"testing"

	"github.com/zonecast/zonecast/internal/config"
	"github.com/zonecast/zonecast/internal/mesh"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// TestMain runs a 3×3 mesh in ./mesh for the examples.
func TestMain(m *testing.M) {
	dir := must(os.MkdirTemp("", "zonecast-client"))
	defer os.RemoveAll(dir)
	must(dir, os.Chdir(dir))
	layout := must(mesh.LatticeLayout(config.Geometry{Size: "3"}))

	ctx, stop := context.WithCancel(context.Background())
	var nodes sync.WaitGroup
	defer nodes.Wait()
	defer stop()
	for _, member := range must(must(mesh.Draw(mesh.Spec{Layout: layout})).Build("mesh")).Members {
		ready := make(chan struct{})
		nodes.Go(func() { must(member, member.Run(ctx, nil, func() { close(ready) })) })
		<-ready
	}
	m.Run()
}
