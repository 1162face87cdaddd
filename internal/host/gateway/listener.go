package gateway

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"time"

	"github.com/tandem-sim/tandem/internal/host/gateway/jsonline"
	"github.com/tandem-sim/tandem/internal/host/lobby"
)

// Listener takes the connections for one federate. It outlives the federate's
// lives, each of which takes the next client.
type Listener struct {
	name, token string
	log         *slog.Logger
	lobby       *lobby.Lobby
	guests      chan guest
}

// guest is a client that has said hello, and waits for the federate's seat.
type guest struct {
	conn *jsonline.Conn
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
	entrance, err := lobby.Listen("the gateway of "+name, address, log)
	if err != nil {
		return nil, err
	}
	l := &Listener{name: name, token: token, log: log, lobby: entrance, guests: make(chan guest)}
	entrance.Serve(func(c net.Conn) { l.greet(jsonline.NewConn(c)) })
	return l, nil
}

// Address returns HOST:PORT, with the real port.
func (l *Listener) Address() string { return l.lobby.Address() }

// Close turns away every client that has no seat.
func (l *Listener) Close() { l.lobby.Close() }

func (l *Listener) greet(c *jsonline.Conn) {
	asked, err := l.readHello(c)
	l.lobby.Forget(c.Conn)
	if err != nil {
		l.turnAway(c, err)
		return
	}
	// A client that is started again may be here before its last life has been missed.
	c.Reader = bufio.NewReaderSize(c.Reader, jsonline.ReadAhead)
	gone := c.WatchForDeparture()
	select {
	case l.guests <- guest{c, asked}:
	case <-gone:
		_ = c.Close()
		l.log.Warn(fmt.Sprintf("a client of %s left before its turn", l.name))
	case <-l.lobby.Open.Done():
		c.Dismiss("the gateway of " + l.name + " has closed")
	}
}

func (l *Listener) turnAway(c *jsonline.Conn, err error) {
	if !errors.As(err, new(jsonline.GarbageError)) {
		_ = c.Close() // it said nothing, like a probe of the port
		return
	}
	l.lobby.NoteRefusal(c.RemoteAddr(), err)
	c.Dismiss(err.Error())
}

func (l *Listener) readHello(c *jsonline.Conn) (asked manner, err error) {
	_ = c.SetDeadline(time.Now().Add(lobby.Patience))
	defer c.SetDeadline(time.Time{}) //nolint:errcheck // a closed connection fails its next use
	defer context.AfterFunc(l.lobby.Open, func() { _ = c.Close() })()
	request, err := c.Receive(jsonline.MaxHello)
	if err != nil && !errors.As(err, new(jsonline.GarbageError)) {
		return asked, err
	}
	if (jsonline.Fields{Values: request}).Remark("op") != "hello" { // the line is not quoted, as it may hold the token
		return asked, jsonline.Garbage(fmt.Errorf(`the first line must be JSON of at most %d bytes, as in {"op":"hello","version":%d}`, jsonline.MaxHello, Version))
	}
	hello := jsonline.Fields{What: "hello", Values: request, Fail: func(mistake error) {
		if err == nil {
			err = jsonline.Garbage(mistake)
		}
	}}
	version := hello.Integer("version")
	if version < 1 || version > Version {
		hello.Failf("this gateway speaks versions 1 to %d of the protocol, not %d", Version, version)
	}
	hello.Only([]string{"version", "token", "one_by_one", "saves"}, "op")
	if !lobby.Admits(l.token, hello.Remark("token")) {
		hello.Failf("the token is wrong or missing; give the gateway's %s", TokenVariable)
	}
	asked = manner{windows: version > 1, oneByOne: hello.Flag("one_by_one"), saves: hello.Flag("saves")}
	return asked, err
}
