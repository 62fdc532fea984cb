package host

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"strconv"
	"strings"

	"github.com/zonecast/zonecast/internal/input/hostfile"
)

// agentArguments make zonecast an agent.
var agentArguments = []string{"experiment", "--agent"}

// A Route is a machine, and the way to start an agent there.
type Route struct {
	Name string
	hostfile.Host

	command []string
	local   bool
}

// Local is this machine.
func Local(binary string) Route {
	return Route{Name: "this machine", Host: hostfile.Host{Address: "127.0.0.1", Slots: 1}, command: append([]string{binary}, agentArguments...), local: true}
}

// InSlurm reports whether this process runs inside a Slurm allocation.
func InSlurm() bool { return os.Getenv("SLURM_JOB_ID") != "" && os.Getenv("SLURM_JOB_NODELIST") != "" }

// Slurm lists the hosts of the allocation. Each gets one task, with all the
// cores that the job has there.
func Slurm(ctx context.Context, binary string) (routes []Route, err error) {
	command := exec.CommandContext(ctx, "sinfo", "--noheader", "--all", "--Node", "--format=%N %o", "--nodes="+os.Getenv("SLURM_JOB_NODELIST"))
	listed, err := command.Output()
	if failed, ok := errors.AsType[*exec.ExitError](err); ok {
		err = fmt.Errorf("%w: %s", err, bytes.TrimSpace(failed.Stderr))
	}
	seen := map[string]bool{} // a host is listed for each of its partitions
	for line := range strings.Lines(string(listed)) {
		if name, address, ok := strings.Cut(strings.TrimSpace(line), " "); ok && !seen[name] {
			seen[name] = true
			routes = append(routes, Route{Name: name, Host: hostfile.Host{Address: address, Slots: 1}, command: append([]string{
				"srun", "--nodes=1", "--ntasks=1", "--nodelist=" + name, "--overlap", "--whole", "--cpu-bind=none", "--mpi=none", "--quiet",
				"--job-name=zonecast", binary,
			}, agentArguments...)})
		}
	}
	if err == nil && len(routes) == 0 {
		err = errors.New("it names none")
	}
	if err != nil {
		return nil, fmt.Errorf("cannot list this Slurm job's hosts with sinfo: %w; give --local to stay on this machine", err)
	}
	return routes, nil
}

// SSH reaches a host with the user's own ssh and its settings. If nothing can be
// run there under the binary's path, orElse is run in its place.
func SSH(h hostfile.Host, binary, orElse string) Route {
	name := h.Address
	if h.SSHPort != 0 {
		name = net.JoinHostPort(name, strconv.Itoa(h.SSHPort))
	}
	// The login shell may be any, so it is given one plain command.
	script := `z=$0; [ -x "$z" ] || z=$1; exec "$z" ` + strings.Join(agentArguments, " ")
	return Route{Name: name, Host: h, command: h.SSH(strings.Join([]string{"exec sh -c", hostfile.Quote(script), hostfile.Quote(binary), hostfile.Quote(orElse)}, " "))}
}

// IsLocal reports whether the route is [Local].
func (r Route) IsLocal() bool { return r.local }
