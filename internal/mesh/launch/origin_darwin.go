package launch

import (
	"encoding/binary"
	"os"
	"strings"

	"golang.org/x/sys/unix"
)

func originOf(pid int) (origin, error) {
	info, err := unix.SysctlKinfoProc("kern.proc.pid", pid)
	if err != nil {
		return origin{}, err
	}
	o := origin{user: int(info.Eproc.Ucred.Uid)}
	if o.user != os.Geteuid() {
		return o, nil // which is reason enough to refuse
	}
	// It holds the count of arguments, the program's path, the arguments and the environment.
	data, err := unix.SysctlRaw("kern.procargs2", pid)
	if err != nil || len(data) < 4 {
		return o, err
	}
	words := strings.FieldsFunc(string(data[4:]), func(r rune) bool { return r == 0 })
	end := min(1+int(binary.NativeEndian.Uint32(data)), len(words))
	o.arguments, o.environment = words[:end], words[end:]
	return o, nil
}
