package serial

import (
	"fmt"
	"strings"

	"golang.org/x/sys/unix"
)

// Settings say how an instrument sends. What is not set stays as the port has it.
type Settings struct {
	Baud int
	// Framing is the data bits, the parity and the stop bits, such as 8N1.
	Framing string
	// KeepFirstLine is for a device that starts to send when the port opens.
	KeepFirstLine bool
}

// Check refuses a framing that no port has.
func (s Settings) Check() error {
	f := strings.ToUpper(s.Framing)
	if f != "" && (len(f) != 3 || f[0] < '5' || f[0] > '8' || !strings.ContainsAny(f[1:2], "NEO") || f[2] != '1' && f[2] != '2') {
		return fmt.Errorf("--framing %q is not 5 to 8 data bits, parity N, E or O, and 1 or 2 stop bits, such as 8N1", s.Framing)
	}
	return nil
}

func (s Settings) applyTo(fd int) error {
	t, err := unix.IoctlGetTermios(fd, getTermios)
	if err != nil {
		return err
	}
	if s.makeRaw(t); s.Baud > 0 {
		setBaud(t, s.Baud)
	}
	return unix.IoctlSetTermios(fd, setTermios, t)
}

// makeRaw has the port echo nothing, and give no byte a meaning. A byte with
// the wrong parity is read as zero, and so not as another digit.
func (s Settings) makeRaw(t *unix.Termios) {
	t.Iflag, t.Oflag, t.Lflag = unix.IGNBRK|unix.INPCK, 0, 0
	t.Cflag |= unix.CREAD | unix.CLOCAL
	t.Cc[unix.VMIN], t.Cc[unix.VTIME] = 1, 0
	if s.Framing == "" {
		return
	}
	framing := strings.ToUpper(s.Framing)
	t.Cflag &^= unix.CSIZE | unix.PARENB | unix.PARODD | unix.CSTOPB
	t.Cflag |= [...]flags{unix.CS5, unix.CS6, unix.CS7, unix.CS8}[framing[0]-'5']
	t.Cflag |= [...]flags{0, unix.PARENB, unix.PARENB | unix.PARODD}[strings.IndexByte("NEO", framing[1])]
	t.Cflag |= [...]flags{0, unix.CSTOPB}[framing[2]-'1']
}
