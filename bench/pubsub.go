package main

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"time"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/zones"
)

// meshForming lets GossipSub's heartbeat graft the neighbours.
const meshForming = 3 * time.Second

type pubsubCluster []*pubsubNode

type pubsubNode struct {
	*exec.Cmd
	in      io.Writer
	out     *bufio.Scanner
	address string
}

func pubsubWith(router string) func(context.Context, *tools, zones.Size, *checker) (cluster, error) {
	return func(_ context.Context, t *tools, size zones.Size, check *checker) (cluster, error) {
		var c pubsubCluster
		torus, err := zones.NewTorus(size, nil)
		for err == nil && len(c) < torus.Nodes() {
			err = c.add(t.peer, router)
		}
		if err == nil {
			err = c.link(torus, check)
		}
		if err != nil {
			c.stop()
			return nil, err
		}
		time.Sleep(meshForming)
		return c, nil
	}
}

func (c *pubsubCluster) add(binary, router string) error {
	command := exec.Command(binary, router)
	command.Env, command.Stderr = append([]string{"GOMAXPROCS=1"}, os.Environ()...), os.Stderr // as up gives zonecast
	in, inErr := command.StdinPipe()
	out, outErr := command.StdoutPipe()
	if err := errors.Join(inErr, outErr, command.Start()); err != nil {
		return err
	}
	node := &pubsubNode{Cmd: command, in: in, out: bufio.NewScanner(out)}
	node.out.Buffer(make([]byte, 64<<10), 0)
	if *c = append(*c, node); !node.out.Scan() {
		return errors.New("a peer ended before it listened")
	}
	node.address = node.out.Text()
	return nil
}

func (c pubsubCluster) link(torus zones.Topology, check *checker) error {
	for i, node := range c {
		var higher []string
		for _, q := range torus.Neighbours(zones.Node(i)) {
			if int(q) > i {
				higher = append(higher, c[q].address)
			}
		}
		fmt.Fprintln(node.in, strings.Join(higher, " "))
	}
	for i, node := range c {
		if !node.out.Scan() {
			return errors.New("a peer ended before it was ready")
		}
		go func() {
			for node.out.Scan() {
				check.deliver(i, node.out.Bytes())
			}
		}()
	}
	return nil
}

func (c pubsubCluster) publish(_ context.Context, node int, values [][]byte) error {
	_, err := c[node].in.Write(append(bytes.Join(values, []byte("\n")), '\n'))
	return err
}

func (c pubsubCluster) pids() (pids []int) {
	for _, node := range c {
		pids = append(pids, node.Process.Pid)
	}
	return pids
}

func (pubsubCluster) sent(context.Context) client.Totals { return client.Totals{} }

func (c pubsubCluster) stop() {
	for _, node := range c {
		_ = node.Process.Kill() // it may have ended already
	}
	for _, node := range c {
		_ = node.Wait()
	}
}
