//go:build !linux

package launch

import "os/exec"

func startAtLowPriority(command *exec.Cmd) error { return command.Start() }
