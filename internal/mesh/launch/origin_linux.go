package launch

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"regexp"
	"strings"

	"golang.org/x/sys/unix"
)

func originOf(pid int) (origin, error) {
	dir := fmt.Sprintf("/proc/%d/", pid)
	var info unix.Stat_t
	if err := unix.Stat(dir, &info); err != nil {
		return origin{}, &fs.PathError{Op: "stat", Path: dir, Err: err}
	}
	o := origin{user: int(info.Uid), output: dir + "fd/1"}
	if service := serviceOf(dir); service != serviceOf("/proc/self/") {
		o.service = service
	}
	for _, namespace := range []string{"ns/pid", "ns/net"} {
		ours, _ := os.Readlink("/proc/self/" + namespace)
		theirs, err := os.Readlink(dir + namespace)
		o.contained = o.contained || err == nil && theirs != ours
	}
	arguments, argumentsErr := os.ReadFile(dir + "cmdline")
	environment, err := os.ReadFile(dir + "environ")
	if errors.Is(err, fs.ErrPermission) && o.user != os.Geteuid() {
		err = nil // the user is reason enough to refuse
	}
	o.arguments, o.environment = strings.Split(string(arguments), "\x00"), strings.Split(string(environment), "\x00")
	return o, cmp.Or(argumentsErr, err)
}

// A user's own units are left out, as desktops run terminals in those.
var systemService = regexp.MustCompile(`(?m):/system\.slice/(?:.*/)?([^/\n]+\.service)$`)

func serviceOf(dir string) string {
	groups, _ := os.ReadFile(dir + "cgroup") // without them there is no systemd
	if match := systemService.FindSubmatch(groups); match != nil {
		return string(match[1])
	}
	return ""
}
