// Command bench measures zonecast beside GossipSub and FloodSub, on Linux. Run
// it in this folder:
//
//	go run . [-rounds 3] [-plot FILE] [compare|scale|thick|thousand|hostile|recovery]...
//
// docs/performance.md has the method and the results.
package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"syscall"
)

var benchmarks = map[string]func(context.Context, *tools, *report) error{
	"compare": compare, "scale": scale, "thick": thick, "thousand": thousand, "hostile": hostile, "recovery": recovery,
}

type tools struct {
	dir            string
	zonecast, peer string
	rounds         int
}

func main() {
	rounds := flag.Int("rounds", 3, "how many times to measure each figure")
	plot := flag.String("plot", "", "draw the comparison to this SVG `file`")
	flag.Parse()
	names := flag.Args()
	if len(names) == 0 {
		names = []string{"compare"}
	}
	if err := run(names, max(*rounds, 1), *plot); err != nil {
		log.Fatal(err)
	}
}

func run(names []string, rounds int, plot string) error {
	for _, name := range names {
		if benchmarks[name] == nil {
			return fmt.Errorf("no benchmark is called %q: choose compare, scale, thick, thousand, hostile or recovery", name)
		}
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	dir, err := os.MkdirTemp("", "zonecast-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	t := &tools{dir, filepath.Join(dir, "zonecast"), filepath.Join(dir, "peer"), rounds}
	if err := cmp.Or(build("..", "./cmd/zonecast", t.zonecast), build(".", "./peer", t.peer)); err != nil {
		return err
	}
	for _, name := range names {
		r := &report{samples: map[cell][]float64{}}
		if err := benchmarks[name](ctx, t, r); err != nil {
			return err
		}
		if r.write(os.Stdout); name == "compare" && plot != "" {
			if err := draw(r, plot); err != nil {
				return err
			}
		}
	}
	return nil
}

func build(module, pkg, binary string) error {
	command := exec.Command("go", "build", "-C", module, "-o", binary, pkg)
	command.Env, command.Stderr = append(os.Environ(), "CGO_ENABLED=0"), os.Stderr // as released
	return command.Run()
}
