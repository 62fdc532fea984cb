package rig

import (
	"bufio"
	"bytes"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"time"
)

// A Process is a command that is still running. It is stopped when the test ends.
type Process struct {
	*exec.Cmd
	Lines *bufio.Scanner // its standard output
}

// Foreground starts a command on the mesh, and does not wait for it.
func (m *Mesh) Foreground(args ...string) *Process {
	m.tb.Helper()
	command := exec.Command(Binary, append([]string{"--dir", m.Dir}, args...)...)
	output, input, err := os.Pipe()
	var stderr bytes.Buffer
	command.Stdout, command.Stderr = input, &stderr
	Check(m.tb, err, command.Start(), input.Close(), output.SetReadDeadline(time.Now().Add(Patience)))
	m.tb.Cleanup(func() {
		_ = command.Process.Signal(syscall.SIGTERM) // it may have ended
		_ = command.Process.Signal(syscall.SIGCONT)
		_ = output.Close()
		_ = command.Wait()
		checkLog(m.tb, strings.Join(args, " "), stderr.String())
	})
	return &Process{command, bufio.NewScanner(output)}
}
