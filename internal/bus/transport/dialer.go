package transport

import (
	"net"
	"sync/atomic"
	"time"
)

const (
	pingPeriod = 5 * time.Second
	// A connection is given up after so many pings with not a byte from the broker.
	firstPatience, maxPatience = 4, 128
)

// dialer makes the sockets of one connection, and closes any that falls silent.
type dialer struct {
	// losses doubles the patience, as the silence may have been one long message on its way.
	losses atomic.Int32
}

func (d *dialer) Dial(network, address string) (net.Conn, error) {
	conn, err := net.DialTimeout(network, address, handshakeTimeout)
	if err != nil {
		return nil, err
	}
	s := &watchedSocket{Conn: withRawCalls(conn)}
	go d.watch(s, min(firstPatience<<min(d.losses.Load(), 8), maxPatience))
	return s, nil
}

// watch counts periods and not the clock, so that a process which was suspended blames nobody.
func (d *dialer) watch(s *watchedSocket, patience int) {
	for silent := 0; !s.closed.Load(); {
		time.Sleep(pingPeriod)
		if silent++; s.heard.Swap(false) {
			silent = 0
		}
		if silent == patience {
			d.losses.Add(1)
			_ = s.Close() // its reader then fails, and connects again
		}
	}
}

type watchedSocket struct {
	net.Conn
	heard, closed atomic.Bool
}

func (s *watchedSocket) Read(p []byte) (int, error) {
	n, err := s.Conn.Read(p)
	s.heard.Store(true)
	return n, err
}

func (s *watchedSocket) Close() error {
	s.closed.Store(true)
	return s.Conn.Close()
}
