package live

import (
	"context"
	"fmt"
	"os"
	"runtime"
	"sync"
	"syscall"
	"time"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/mesh"
)

const (
	// Beyond so many nodes or deliveries a second for each core, the nodes run
	// at low priority, or the driver would wait its turn among them and add
	// that to every delay.
	manyNodes, manyDeliveries = 64, 5000
	lowPriority               = 15
)

// A process is one life of a node. It is reaped only by look, so its pid is
// never another's while it may be signalled.
type process struct {
	pid int

	mu      sync.Mutex
	last    syscall.WaitStatus
	changed bool // last is set
	killed  bool // on purpose
	// What it had used when the run began, and when last asked.
	before, since usage
}

type usage struct {
	sent client.Totals
	cpu  time.Duration
}

// A starter starts processes from one thread that lasts, as Linux ends a child
// with the thread that made it.
type starter chan func()

func newStarter(nodes int, deliveries float64) starter {
	s := make(starter)
	go func() {
		runtime.LockOSThread() // never unlocked, so that the thread ends here
		if cores := runtime.NumCPU(); nodes > manyNodes*cores || deliveries > manyDeliveries*float64(cores) {
			lowerPriority(lowPriority)
		}
		for start := range s {
			start()
		}
	}()
	return s
}

func (s starter) start(binary string, m mesh.Member, arguments []string) (p *process, err error) {
	log, err := os.OpenFile(m.Folder.Log(), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return nil, err
	}
	defer log.Close()
	nothing, err := os.Open(os.DevNull)
	if err != nil {
		return nil, err
	}
	defer nothing.Close()

	p = new(process)
	started := make(chan error)
	s <- func() {
		var err error
		p.pid, err = syscall.ForkExec(binary, append([]string{binary, "node", "--dir", string(m.Folder)}, arguments...), &syscall.ProcAttr{
			// One thread each, however the nodes are spread, so that runs compare.
			Env:   append(os.Environ(), "GOMAXPROCS=1"), // the first of two counts, so a user's own wins
			Files: []uintptr{nothing.Fd(), log.Fd(), log.Fd()}, Sys: tiedToParent(),
		})
		started <- err
	}
	if err := <-started; err != nil {
		return nil, fmt.Errorf("node %s failed to start: %s: %w", m.Name, binary, err)
	}
	return p, nil
}

// look asks the kernel what has become of the process. The caller holds mu.
func (p *process) look() (ended bool) {
	if ended = p.over(); ended {
		return true
	}
	var status syscall.WaitStatus
	if pid, _ := syscall.Wait4(p.pid, &status, syscall.WNOHANG|syscall.WUNTRACED, nil); pid == p.pid {
		p.last, p.changed = status, true
	}
	return p.over()
}

// over does not ask Stopped, which on BSD is false after SIGSTOP.
func (p *process) over() bool { return p.changed && (p.last.Exited() || p.last.Signaled()) }

func (p *process) ended() bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.look()
}

func (p *process) paused() bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return !p.look() && p.changed
}

func (p *process) running() bool { return !p.ended() && !p.paused() }

// crashed reports whether the process ended by itself.
func (p *process) crashed() bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.look() && !p.killed
}

func (p *process) signal(s syscall.Signal) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.look() {
		return os.ErrProcessDone
	}
	if s == syscall.SIGCONT {
		p.changed = false
	}
	p.killed = p.killed || s == syscall.SIGKILL
	return syscall.Kill(p.pid, s)
}

// meter notes what the process has used so far, and returns its status.
func (p *process) meter(ctx context.Context, c *client.Client) (client.Status, error) {
	if !p.running() {
		return client.Status{}, os.ErrProcessDone
	}
	cpu := cpuTime(p.pid)
	status, err := c.Status(ctx)
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.since.cpu = max(p.since.cpu, cpu); err == nil {
		p.since.sent = status.Totals
	}
	return status, err
}

func (u usage) records() uint64 {
	return u.sent.ValuesSent + u.sent.AuthsSent + u.sent.HavesSent + u.sent.FloorsSent + u.sent.ControlsSent
}
