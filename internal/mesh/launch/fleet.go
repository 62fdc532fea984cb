package launch

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/zones"
)

const (
	// maxLog is the size at which a start sets a node's log aside.
	maxLog = 1 << 20
	// A machine is crowded with more than this many nodes to a core.
	crowded = 64
)

// A Fleet is the processes that one Up started. They outlive this process
// unless it stops them.
type Fleet struct {
	processes map[zones.Node]*os.Process
	alive     sync.WaitGroup
	exits     chan Exit
}

// An Exit is the end of a node's process. Err is nil if it stopped cleanly.
type Exit struct {
	Member mesh.Member
	Err    error
}

func newFleet(size int) *Fleet {
	return &Fleet{processes: map[zones.Node]*os.Process{}, exits: make(chan Exit, size)}
}

// Size is how many processes were started.
func (f *Fleet) Size() int { return len(f.processes) }

// Exits reports each process as it ends.
func (f *Fleet) Exits() <-chan Exit { return f.exits }

func (f *Fleet) has(node zones.Node) bool { return f.processes[node] != nil }

func (f *Fleet) start(m mesh.Member, sharing int, options Options) error {
	log, err := openLog(m.Folder.Log())
	if err != nil {
		return err
	}
	defer log.Close()

	command := exec.Command(options.Executable, append([]string{"node", "--dir", string(m.Folder)}, options.Arguments...)...) //nolint:noctx // it may outlive this process
	if plan, lies := options.Byzantine[m.Node]; lies {
		command.Args = append(command.Args, "--byzantine", plan.String())
	}
	command.Stdout, command.Stderr = log, log
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} // out of reach of Ctrl-C
	if sharing >= runtime.NumCPU() {
		// With more nodes than cores, a second thread only adds wake-ups.
		command.Env = append([]string{"GOMAXPROCS=1"}, os.Environ()...)
	}
	start := (*exec.Cmd).Start
	if sharing > crowded*runtime.NumCPU() {
		start = startAtLowPriority
	}
	if err := start(command); err != nil {
		return fmt.Errorf("node %s failed to start: %w", m.Name, err)
	}
	f.processes[m.Node] = command.Process
	f.alive.Go(func() { f.exits <- Exit{m, command.Wait()} })
	return nil
}

func openLog(path string) (*os.File, error) {
	if info, err := os.Stat(path); err == nil && info.Size() > maxLog {
		if err := os.Rename(path, path+".1"); err != nil {
			return nil, err
		}
	}
	return os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
}

// failure describes a process that has ended, if one has.
func (f *Fleet) failure() error {
	select {
	case exit := <-f.exits:
		log := exit.Member.Folder.Log()
		return fmt.Errorf("node %s failed to start: %s; see %s", exit.Member.Name, cmp.Or(lastComplaint(log), fmt.Sprint(exit.Err)), log)
	default:
		return nil
	}
}

func lastComplaint(log string) string {
	data, _ := os.ReadFile(log) // the exit status stands in for it
	data = bytes.TrimSpace(data)
	if complaint, found := strings.CutPrefix(string(data[bytes.LastIndexByte(data, '\n')+1:]), "zonecast: "); found {
		return complaint
	}
	return ""
}

// Stop ends the processes, and waits for them.
func (f *Fleet) Stop() {
	signal := func(s os.Signal) {
		for _, process := range f.processes {
			_ = process.Signal(s) // it may have ended already
		}
	}
	signal(syscall.SIGTERM)
	signal(syscall.SIGCONT)
	defer time.AfterFunc(3*stopGrace, func() { signal(syscall.SIGKILL) }).Stop()
	f.alive.Wait()
}
