package serial

import "golang.org/x/sys/unix"

const getTermios, setTermios = unix.TCGETS2, unix.TCSETS2

type flags = uint32

// setBaud uses a speed's own code where it has one, as stty reads no other.
func setBaud(t *unix.Termios, baud int) {
	code, standard := map[int]flags{
		300: unix.B300, 600: unix.B600, 1200: unix.B1200, 2400: unix.B2400, 4800: unix.B4800, 9600: unix.B9600, 19200: unix.B19200,
		38400: unix.B38400, 57600: unix.B57600, 115200: unix.B115200, 230400: unix.B230400, 460800: unix.B460800, 921600: unix.B921600,
	}[baud]
	if !standard {
		code = unix.BOTHER
	}
	t.Cflag = t.Cflag&^(unix.CBAUD|unix.CIBAUD) | code
	t.Ispeed, t.Ospeed = uint32(baud), uint32(baud)
}
