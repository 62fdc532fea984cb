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
	command := []string{"ssh", "-T", "-o", "BatchMode=yes", "-o", "ConnectTimeout=20", "-o", "ServerAliveInterval=15"}
	name := h.Address
	if h.User != "" {
		command = append(command, "-l", h.User)
	}
	if h.SSHPort != 0 {
		command, name = append(command, "-p", strconv.Itoa(h.SSHPort)), net.JoinHostPort(name, strconv.Itoa(h.SSHPort))
	}
	// The login shell may be any, so it is given one plain command.
	script := `z=$0; [ -x "$z" ] || z=$1; exec "$z" ` + strings.Join(agentArguments, " ")
	remote := strings.Join([]string{"exec sh -c", quote(script), quote(binary), quote(orElse)}, " ")
	return Route{Name: name, Host: h, command: append(command, "--", h.Address, remote)}
}

// quote makes one word for the shell that ssh starts.
func quote(word string) string { return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'" }

// IsLocal reports whether the route is [Local].
func (r Route) IsLocal() bool { return r.local }
