// Package lobby guards a port at which a model connects, whatever it speaks.
package lobby

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"fmt"
	"log/slog"
	"net"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// Patience is how long a connection has to say who it is.
	Patience = 30 * time.Second
	// MaxStrangers is how many connections may be yet to do so. The oldest makes way for a new one.
	MaxStrangers = 64
)

// Lobby takes the connections to one socket.
type Lobby struct {
	// Open ends when the lobby closes.
	Open context.Context

	title    string
	log      *slog.Logger
	socket   net.Listener
	close    context.CancelFunc
	running  sync.WaitGroup
	refusals atomic.Int64

	mutex     sync.Mutex
	strangers []net.Conn
}

// Listen opens a socket. The title is for messages, as in "the gateway of Press".
func Listen(title, address string, log *slog.Logger) (*Lobby, error) {
	socket, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", title, err)
	}
	l := &Lobby{title: title, log: log, socket: socket}
	l.Open, l.close = context.WithCancel(context.Background())
	return l, nil
}

// Address returns HOST:PORT, with the real port.
func (l *Lobby) Address() string { return l.socket.Addr().String() }

// Serve gives each connection to greet, on a goroutine of its own that must end once the lobby has closed.
func (l *Lobby) Serve(greet func(net.Conn)) {
	l.running.Go(func() {
		for l.Open.Err() == nil {
			c, err := l.socket.Accept()
			if err != nil {
				select { // out of file descriptors, perhaps
				case <-l.Open.Done():
				case <-time.After(100 * time.Millisecond):
				}
				continue
			}
			l.addStranger(c)
			l.running.Go(func() { greet(c) })
		}
	})
}

func (l *Lobby) addStranger(c net.Conn) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.strangers = append(l.strangers, c); len(l.strangers) > MaxStrangers {
		_ = l.strangers[0].Close()
		l.strangers = l.strangers[1:]
	}
}

// Forget is for a connection that has said who it is, or has gone.
func (l *Lobby) Forget(c net.Conn) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.strangers = slices.DeleteFunc(l.strangers, func(other net.Conn) bool { return other == c })
}

// NoteRefusal logs ever fewer of them, so that strangers cannot fill the log.
func (l *Lobby) NoteRefusal(from net.Addr, reason error) {
	if count := l.refusals.Add(1); count&(count-1) == 0 {
		l.log.Warn(fmt.Sprintf("%s refused a connection from %s (%d so far): %v", l.title, from, count, reason))
	}
}

// Close waits until every greeting has ended.
func (l *Lobby) Close() {
	l.close()
	_ = l.socket.Close()
	l.running.Wait()
}

// Admits reports whether a client has given the token, if there is one. Its time says nothing of the token.
func Admits(token, given string) bool {
	wanted, got := sha256.Sum256([]byte(token)), sha256.Sum256([]byte(given))
	return token == "" || subtle.ConstantTimeCompare(wanted[:], got[:]) == 1
}

// Remind logs a wait that is taking long, until the result is called.
func Remind(log *slog.Logger, first time.Duration, message string) (stop func()) {
	done := make(chan struct{})
	go func() {
		for wait := first; ; wait = 30 * time.Second {
			select {
			case <-done:
				return
			case <-time.After(wait):
				log.Warn(message)
			}
		}
	}()
	return func() { close(done) }
}
