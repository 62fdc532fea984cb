package launch

import (
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
)

// detach keeps a node from holding on to anything of whoever started it: its
// terminal, its working folder, its open files or its service manager.
func detach(command *exec.Cmd, crowded bool) {
	closeInherited()
	command.Dir = "/"
	command.Env = slices.DeleteFunc(command.Env, func(setting string) bool {
		name, _, _ := strings.Cut(setting, "=")
		return name == "NOTIFY_SOCKET" || name == "PWD"
	})
	// Linux may share the cores out by session and not by priority. A thousand
	// sessions would then starve the user's own, so a crowd gets only groups.
	inCrowd := crowded && numberIn("/proc/sys/kernel/sched_autogroup_enabled", "") == 1
	command.SysProcAttr = &syscall.SysProcAttr{Setsid: !inCrowd, Setpgid: inCrowd}
}

// closeInherited marks the files that this process was given, such as a
// script's lock or pipe, as not to be passed on. Go marks only those it opens.
var closeInherited = sync.OnceFunc(func() {
	entries, _ := os.ReadDir("/dev/fd") // without it they cannot be listed
	for _, entry := range entries {
		if descriptor, err := strconv.Atoi(entry.Name()); err == nil && descriptor > syscall.Stderr {
			syscall.CloseOnExec(descriptor)
		}
	}
})
