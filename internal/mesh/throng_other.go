//go:build !linux

package mesh

import "os/exec"

func startInThrong(command *exec.Cmd) error { return command.Start() }
