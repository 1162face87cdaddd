package transport

import (
	"io"
	"net"
	"os"
	"syscall"
	"unsafe"
)

// socket reads and writes without telling Go's scheduler of each system call.
// The calls cannot block, and telling it wakes its monitor thread, which costs
// a process that lives from message to message more than the message does.
type socket struct {
	*net.TCPConn
	raw syscall.RawConn
}

func withRawCalls(conn net.Conn) net.Conn {
	if tcp, ok := conn.(*net.TCPConn); ok {
		if raw, err := tcp.SyscallConn(); err == nil {
			return socket{tcp, raw}
		}
	}
	return conn
}

// move makes one read or write, once the socket is ready for it.
func (s socket) move(name string, call uintptr, await func(func(uintptr) bool) error, p []byte) (int, error) {
	var n uintptr
	var errno syscall.Errno
	err := await(func(fd uintptr) bool {
		for errno = syscall.EINTR; errno == syscall.EINTR; {
			n, _, errno = syscall.RawSyscall(call, fd, uintptr(unsafe.Pointer(unsafe.SliceData(p))), uintptr(len(p)))
		}
		return errno != syscall.EAGAIN
	})
	switch {
	case err != nil:
		return 0, err
	case errno != 0:
		return 0, &net.OpError{Op: name, Net: "tcp", Source: s.LocalAddr(), Addr: s.RemoteAddr(), Err: os.NewSyscallError(name, errno)}
	default:
		return int(n), nil
	}
}

func (s socket) Read(p []byte) (int, error) {
	n, err := s.move("read", syscall.SYS_READ, s.raw.Read, p)
	if n == 0 && err == nil && len(p) > 0 {
		return 0, io.EOF
	}
	return n, err
}

func (s socket) Write(p []byte) (written int, err error) {
	for n := 0; written < len(p) && err == nil; written += n {
		n, err = s.move("write", syscall.SYS_WRITE, s.raw.Write, p[written:])
	}
	return written, err
}
