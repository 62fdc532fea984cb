package daemon_test

import (
	"fmt"
	"net"
	"os"
	"testing"

	"go.uber.org/goleak"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/mesh/plan"
)

// Every test runs daemons in this process, so that any goroutine that outlives
// its node is found here. The examples find a mesh in ./mesh.
func TestMain(m *testing.M) {
	dir := must(os.MkdirTemp("", "zonecast-daemon"))
	must(dir, os.Chdir(dir))
	layout := must(plan.LatticeLayout(config.Geometry{Size: "3"}))
	must(must(plan.Draw(plan.Spec{Layout: layout})).Build("mesh"))
	goleak.VerifyTestMain(m, goleak.Cleanup(func(code int) {
		_ = os.RemoveAll(dir)
		os.Exit(code)
	}))
}

var lastPort = 10_000 + os.Getpid()%40*500

// freeAddress stays below the ports that the kernel gives to dialling sockets.
func freeAddress() string {
	for {
		lastPort++
		address := fmt.Sprint("127.0.0.1:", lastPort)
		if listener, err := net.Listen("tcp", address); err == nil && listener.Close() == nil {
			return address
		}
	}
}
