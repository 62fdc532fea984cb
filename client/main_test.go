package client_test

import (
	"context"
	"log"
	"os"
	"testing"

	"github.com/zonecast/zonecast/daemon"
	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/mesh/plan"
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
	layout := must(plan.LatticeLayout(config.Geometry{Size: "3"}))

	for _, member := range must(must(plan.Draw(plan.Spec{Layout: layout})).Build("mesh")).Members {
		node := must(daemon.Start(context.Background(), must(daemon.Load(string(member.Folder))), daemon.Options{}))
		defer func() { must(node, node.Stop()) }()
	}
	m.Run()
}
