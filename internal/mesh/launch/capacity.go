package launch

import (
	"fmt"
	"os"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// What one node needs of its own, rounded up from an idle one.
const (
	memoryPerNode  = 8 << 20
	filesPerNode   = 16
	threadsPerNode = 8
	spareFiles     = 64
)

// CheckCapacity refuses to start more nodes than this machine's memory and
// limits can hold. A limit that the system does not show is not checked.
func CheckCapacity(nodes int) error {
	n := uint64(nodes)
	for _, r := range []struct {
		what       string
		need, have uint64
	}{
		{"MiB of memory", n * memoryPerNode >> 20, numberIn("/proc/meminfo", "MemAvailable:") >> 10},
		{"MiB under this cgroup's memory.max", n * memoryPerNode >> 20, numberIn("/sys/fs/cgroup/memory.max", "") >> 20},
		{"open files (ulimit -n)", n + spareFiles, limitOn(unix.RLIMIT_NOFILE)},
		{"open files (fs.file-max)", n * filesPerNode, numberIn("/proc/sys/fs/file-max", "")},
		{"threads (ulimit -u)", n * threadsPerNode, limitOn(unix.RLIMIT_NPROC)},
		{"threads (kernel.pid_max)", n * threadsPerNode, numberIn("/proc/sys/kernel/pid_max", "")},
	} {
		if nodes > 0 && r.have > 0 && r.need > r.have {
			return fmt.Errorf("%d nodes need %d %s, and the limit here is %d: raise it, choose a smaller mesh, or spread it with --hosts",
				nodes, r.need, r.what, r.have)
		}
	}
	return nil
}

// numberIn returns the number after a label in a file, or 0.
func numberIn(path, label string) uint64 {
	data, _ := os.ReadFile(path)
	_, after, _ := strings.Cut(string(data), label)
	for field := range strings.FieldsSeq(after) {
		n, _ := strconv.ParseUint(field, 10, 64)
		return n
	}
	return 0
}

func limitOn(resource int) uint64 {
	var limit unix.Rlimit
	if unix.Getrlimit(resource, &limit) != nil {
		return 0
	}
	return limit.Cur
}
