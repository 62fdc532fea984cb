package rawio

import (
	"io"
	"net"
	"os"
	"strconv"
	"syscall"
	"unsafe"
)

type conn struct {
	net.Conn
	raw syscall.RawConn
}

// Conn returns a socket that behaves as the given one does, deadlines included.
func Conn(socket net.Conn) net.Conn {
	if s, ok := socket.(syscall.Conn); ok {
		if raw, err := s.SyscallConn(); err == nil {
			return &conn{socket, raw}
		}
	}
	return socket
}

func call(trap, fd uintptr, data []byte, offset int64) (int, syscall.Errno) {
	for {
		n, _, errno := syscall.RawSyscall6(trap, fd, uintptr(unsafe.Pointer(unsafe.SliceData(data))), uintptr(len(data)), uintptr(offset), 0, 0)
		if errno == 0 {
			return int(n), 0
		} else if errno != syscall.EINTR {
			return 0, errno
		}
	}
}

func (c *conn) Read(data []byte) (n int, err error) {
	var errno syscall.Errno
	err = c.raw.Read(func(fd uintptr) (done bool) {
		n, errno = call(syscall.SYS_READ, fd, data, 0)
		return errno != syscall.EAGAIN
	})
	if err == nil && errno == 0 && n == 0 && len(data) > 0 {
		return 0, io.EOF
	}
	return n, failure("read", err, errno)
}

func (c *conn) Write(data []byte) (n int, err error) {
	var errno syscall.Errno
	err = c.raw.Write(func(fd uintptr) (done bool) {
		for errno = 0; errno == 0 && n < len(data); {
			var written int
			written, errno = call(syscall.SYS_WRITE, fd, data[n:], 0)
			n += written
		}
		return errno != syscall.EAGAIN
	})
	return n, failure("write", err, errno)
}

func failure(op string, err error, errno syscall.Errno) error {
	if err == nil && errno != 0 {
		return &net.OpError{Op: op, Err: errno}
	}
	return err
}

// WriteAt is file.WriteAt for a write that only has to reach the page cache.
func WriteAt(file *os.File, data []byte, offset int64) error {
	n := 0
	if rawFiles.Load() && strconv.IntSize == 64 { // elsewhere the offset takes two registers
		n, _ = call(syscall.SYS_PWRITE64, file.Fd(), data, offset)
	}
	_, err := file.WriteAt(data[n:], offset+int64(n)) // the rest, or the reason
	return err
}
