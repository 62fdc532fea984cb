//go:build !linux

package live

import (
	"syscall"
	"time"
)

// tiedToParent leaves a node in the driver's process group, which is killed
// with it by whoever started the driver.
func tiedToParent() *syscall.SysProcAttr { return nil }

func lowerPriority(int) {}

func cpuTime(int) time.Duration { return 0 }
