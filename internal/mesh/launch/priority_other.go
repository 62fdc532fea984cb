//go:build !linux

package launch

import "os/exec"

func startAmong(_ int, command *exec.Cmd) error { return command.Start() }
