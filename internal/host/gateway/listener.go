package gateway

import (
	"bufio"
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

const (
	helloPatience = 30 * time.Second
	// maxStrangers is how many connections may be yet to say hello. The oldest makes way for a new one.
	maxStrangers = 64
)

// Listener takes the connections for one federate. It outlives the federate's
// lives, each of which takes the next client.
type Listener struct {
	name, token string
	log         *slog.Logger
	socket      net.Listener
	guests      chan guest
	open        context.Context
	close       context.CancelFunc
	running     sync.WaitGroup
	refusals    atomic.Int64

	mutex     sync.Mutex
	strangers []net.Conn
}

// guest is a client that has said hello, and waits for the federate's seat.
type guest struct {
	conn *conn
	manner
}

// manner is what a client has asked for in its hello.
type manner struct{ windows, oneByOne, saves bool }

// CheckAddress refuses an address that other hosts can reach, unless the
// environment has a token or the user has said insecure.
func CheckAddress(address string, insecure bool) error {
	resolved, err := net.ResolveTCPAddr("tcp", address)
	switch {
	case err != nil || address == "":
		return fmt.Errorf("a gateway's address must be HOST:PORT, as in 127.0.0.1:7400, and %q is not", address)
	case !resolved.IP.IsLoopback() && !insecure && os.Getenv(TokenVariable) == "":
		return fmt.Errorf("a gateway on %s is open to other hosts; set %s to a secret that its client must give, or pass --insecure", address, TokenVariable)
	}
	return nil
}

// Listen opens a federate's gateway. If token is not empty, a client must give it.
func Listen(name, address, token string, log *slog.Logger) (*Listener, error) {
	socket, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("the gateway of %s: %w", name, err)
	}
	l := &Listener{name: name, token: token, log: log, socket: socket, guests: make(chan guest)}
	l.open, l.close = context.WithCancel(context.Background())
	l.running.Go(l.accept)
	return l, nil
}

// Address returns HOST:PORT, with the real port.
func (l *Listener) Address() string { return l.socket.Addr().String() }

// Close turns away every client that has no seat.
func (l *Listener) Close() {
	l.close()
	_ = l.socket.Close()
	l.running.Wait()
}

func (l *Listener) accept() {
	for l.open.Err() == nil {
		c, err := l.socket.Accept()
		if err != nil {
			select { // out of file descriptors, perhaps
			case <-l.open.Done():
			case <-time.After(100 * time.Millisecond):
			}
			continue
		}
		l.mutex.Lock()
		if l.strangers = append(l.strangers, c); len(l.strangers) > maxStrangers {
			_ = l.strangers[0].Close()
			l.strangers = l.strangers[1:]
		}
		l.mutex.Unlock()
		l.running.Go(func() { l.greet(newConn(c)) })
	}
}

func (l *Listener) greet(c *conn) {
	asked, err := l.readHello(c)
	l.mutex.Lock()
	l.strangers = slices.DeleteFunc(l.strangers, func(other net.Conn) bool { return other == c.Conn })
	l.mutex.Unlock()
	if err != nil {
		l.turnAway(c, err)
		return
	}
	// A client that is started again may be here before its last life has been missed.
	c.reader = bufio.NewReaderSize(c.reader, readAhead)
	gone := c.watchForDeparture()
	select {
	case l.guests <- guest{c, asked}:
	case <-gone:
		_ = c.Close()
		l.log.Warn(fmt.Sprintf("a client of %s left before its turn", l.name))
	case <-l.open.Done():
		c.dismiss("the gateway of " + l.name + " has closed")
	}
}

func (l *Listener) turnAway(c *conn, err error) {
	if !errors.As(err, new(garbageError)) {
		_ = c.Close() // it said nothing, like a probe of the port
		return
	}
	if count := l.refusals.Add(1); count&(count-1) == 0 {
		l.log.Warn(fmt.Sprintf("the gateway of %s refused a connection from %s (%d so far): %v", l.name, c.RemoteAddr(), count, err))
	}
	c.dismiss(err.Error())
}

func (l *Listener) readHello(c *conn) (asked manner, err error) {
	_ = c.SetDeadline(time.Now().Add(helloPatience))
	defer c.SetDeadline(time.Time{}) //nolint:errcheck // a closed connection fails its next use
	defer context.AfterFunc(l.open, func() { _ = c.Close() })()
	request, err := c.read(maxHello)
	if err != nil && !errors.As(err, new(garbageError)) {
		return asked, err
	}
	if (fields{values: request}).remark("op") != "hello" { // the line is not quoted, as it may hold the token
		return asked, garbageError{fmt.Errorf(`the first line must be JSON of at most %d bytes, as in {"op":"hello","version":%d}`, maxHello, Version)}
	}
	hello := fields{"hello", request, func(mistake error) {
		if err == nil {
			err = garbageError{mistake}
		}
	}}
	version := hello.integer("version")
	if version < 1 || version > Version {
		hello.failf("this gateway speaks versions 1 to %d of the protocol, not %d", Version, version)
	}
	hello.only([]string{"version", "token", "one_by_one", "saves"}, "op")
	given, wanted := sha256.Sum256([]byte(hello.remark("token"))), sha256.Sum256([]byte(l.token))
	if l.token != "" && subtle.ConstantTimeCompare(given[:], wanted[:]) != 1 {
		hello.failf("the token is wrong or missing; give the gateway's %s", TokenVariable)
	}
	asked = manner{windows: version > 1, oneByOne: hello.flag("one_by_one"), saves: hello.flag("saves")}
	return asked, err
}
