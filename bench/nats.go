package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"syscall"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/sys/sleep"
	"github.com/zonecast/zonecast/zones"
)

const (
	// fanOut gives a server in the tree as many links as a node of a torus has.
	fanOut      = 3
	natsSubject = "values"
)

// A natsCluster is a tree of leaf servers, with a subscriber at each. It has
// no tolerance, encryption or store, and a value crosses each link once.
type natsCluster []*natsServer

type natsServer struct {
	*exec.Cmd
	*nats.Conn
	leafAddress string
}

func startNATS(ctx context.Context, t *tools, size zones.Size, check *checker) (cluster, error) {
	program, err := exec.LookPath("nats-server")
	if err != nil {
		if program, err = exec.LookPath("/usr/sbin/nats-server"); err != nil {
			return nil, errors.New("nats-server is not installed: on Debian, `apt install nats-server`")
		}
	}
	var c natsCluster
	for err == nil && len(c) < size.Rows*size.Columns {
		err = c.add(ctx, program, t.dir, check)
	}
	// A request and its reply follow the subscriptions over each link, both ways.
	for i := 1; i < len(c) && err == nil; i++ {
		err = errors.Join(c.greet(ctx, 0, i), c.greet(ctx, i, 0))
	}
	if err != nil {
		c.stop()
		return nil, err
	}
	return c, nil
}

func (c *natsCluster) add(ctx context.Context, program, dir string, check *checker) error {
	node := len(*c)
	addresses, err := freeAddresses(2)
	if err != nil {
		return err
	}
	remotes := ""
	if node > 0 {
		remotes = fmt.Sprintf(`remotes: [{url: "nats://%s"}]`, (*c)[(node-1)/fanOut].leafAddress)
	}
	path := filepath.Join(dir, fmt.Sprintf("nats-%d.conf", node))
	// It may queue without bound, as the other peers may, and drops nobody as slow.
	settings := fmt.Sprintf("listen: %q\nmax_pending: 1GB\nwrite_deadline: \"1m\"\nleafnodes {\nlisten: %q\n%s\n}\n", addresses[0], addresses[1], remotes)
	if err := os.WriteFile(path, []byte(settings), 0o600); err != nil {
		return err
	}
	server := &natsServer{Cmd: exec.Command(program, "-c", path), leafAddress: addresses[1]}
	server.Env = append([]string{"GOMAXPROCS=1"}, os.Environ()...) // as up gives zonecast
	server.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	if err := server.Start(); err != nil {
		return err
	}
	*c = append(*c, server)
	err = retry(ctx, func() (err error) {
		server.Conn, err = nats.Connect(addresses[0], nats.NoReconnect())
		return err
	})
	if err != nil {
		return err
	}
	values, err := server.Subscribe(natsSubject, func(m *nats.Msg) { check.deliver(node, m.Data) })
	if err != nil {
		return err
	}
	_, err = server.Subscribe(strconv.Itoa(node), func(m *nats.Msg) { _ = m.Respond(nil) }) // the asker tries again
	return errors.Join(err, values.SetPendingLimits(-1, -1))
}

func (c natsCluster) greet(ctx context.Context, from, to int) error {
	return retry(ctx, func() error {
		_, err := c[from].Request(strconv.Itoa(to), nil, time.Second)
		return err
	})
}

func retry(ctx context.Context, try func() error) error {
	for giveUp := time.Now().Add(stalled); ; {
		if err := try(); err == nil || time.Now().After(giveUp) || !sleep.For(ctx, 10*time.Millisecond) {
			return err
		}
	}
}

func freeAddresses(count int) (addresses []string, err error) {
	for range count {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			return nil, err
		}
		defer listener.Close() //nolint:errcheck // it served no one
		addresses = append(addresses, listener.Addr().String())
	}
	return addresses, nil
}

func (c natsCluster) publish(_ context.Context, node int, values [][]byte) error {
	for _, value := range values {
		if err := c[node].Publish(natsSubject, value); err != nil {
			return err
		}
	}
	return nil
}

func (c natsCluster) pids() (pids []int) {
	for _, server := range c {
		pids = append(pids, server.Process.Pid)
	}
	return pids
}

func (natsCluster) sent(context.Context) client.Totals { return client.Totals{} }

func (c natsCluster) stop() {
	for _, server := range c {
		if server.Conn != nil {
			server.Close()
		}
		_ = server.Process.Kill() // it may have ended already
	}
	for _, server := range c {
		_ = server.Wait()
	}
}

// againstNATS is the one row of the comparison that is quick to repeat.
func againstNATS(ctx context.Context, t *tools, r *report) error {
	for range t.rounds {
		for _, s := range []system{systems[0], natsTree} {
			err := s.try(ctx, t, eightByEight, func(tr trial) error {
				if _, err := tr.fullSpeed(ctx, 1, small); err != nil {
					return err
				}
				full, err := tr.fullSpeed(ctx, s.burst, small)
				r.add(full32, s.name, full.perCPUSecond())
				r.add(fullWall, s.name, full.deliveries/full.wall.Seconds())
				return err
			})
			if err != nil {
				return err
			}
		}
	}
	r.ratio(full32, zonecast, natsTree.name, atLeast(1))
	return nil
}
