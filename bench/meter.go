package main

import (
	"fmt"
	"os"
	"strings"
	"time"

	"golang.org/x/sys/unix"
)

// cpuTime adds up the user and system time of some processes, to the nanosecond.
func cpuTime(pids []int) (total time.Duration, err error) {
	const wholeProcess = 2 // as in clock_getcpuclockid
	for _, pid := range pids {
		var t unix.Timespec
		if err := unix.ClockGettime(int32(^pid<<3|wholeProcess), &t); err != nil {
			return 0, fmt.Errorf("process %d: %w", pid, err)
		}
		total += time.Duration(t.Nano())
	}
	return total, nil
}

// metered returns the CPU time that some processes use during work.
func metered(pids []int, work func() error) (time.Duration, error) {
	before, err := cpuTime(pids)
	if err == nil {
		err = work()
	}
	if err != nil {
		return 0, err
	}
	after, err := cpuTime(pids)
	return after - before, err
}

// A gauge is a line of a file in /proc/PID.
type gauge struct{ file, label string }

var (
	resident = gauge{"smaps_rollup", "\nRss:"}
	// proportional divides each shared page, such as the binary's, among its users.
	proportional = gauge{"smaps_rollup", "\nPss:"}
	peakResident = gauge{"status", "\nVmHWM:"}
)

// mean reads the gauge of each process, in MiB.
func (g gauge) mean(pids ...int) (mib float64, err error) {
	for _, pid := range pids {
		text, err := os.ReadFile(fmt.Sprintf("/proc/%d/%s", pid, g.file))
		if err != nil {
			return 0, err
		}
		var kib float64
		_, after, _ := strings.Cut(string(text), g.label)
		if _, err := fmt.Sscan(after, &kib); err != nil {
			return 0, fmt.Errorf("%s of process %d: %w", g.file, pid, err)
		}
		mib += kib / 1024 / float64(len(pids))
	}
	return mib, nil
}
