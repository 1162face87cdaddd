package fedpro

import (
	"bufio"
	"context"
	"crypto/rand"
	"crypto/tls"
	"encoding/binary"
	"errors"
	"io"
	"maps"
	"net"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/tandem-sim/tandem/internal/host/lobby"
)

const (
	version = 1
	// maxStrangerFrame is for a session that is yet to be admitted.
	maxStrangerFrame = 4 << 10
	// maxFrame fits the largest entity, and the modules of a FOM.
	maxFrame    = 4 << 20
	maxSessions = 64
)

// The statuses of a new or resumed session.
const (
	success        = 0
	badVersion     = 1
	unknownSession = 1
	tooLittleKept  = 2
)

// Handler gives the calls of one session their meaning. Its methods are called one at a time.
type Handler interface {
	// Call must give the session one response or exception, and not wait long: heartbeats are behind it.
	Call(Call)
	// Failed says that the federate has thrown an exception in a callback.
	Failed(exception, details string)
	// Dropped says that the connection has closed, and Resumed that another has taken its place.
	Dropped()
	Resumed()
	// Ended is the last that is heard of a session.
	Ended(reason error)
}

// Config is how a server runs.
type Config struct {
	Lobby *lobby.Lobby
	// TLS is nil for plain TCP.
	TLS *tls.Config
	// Patience is how long a session can be resumed for.
	Patience   time.Duration
	NewHandler func(*Session) Handler
}

// Server holds the sessions of one port.
type Server struct {
	Config
	mutex    sync.Mutex
	admitted map[uint64]*Session
}

// Serve takes the lobby's connections until it closes.
func Serve(config Config) *Server {
	s := &Server{Config: config, admitted: map[uint64]*Session{}}
	s.Lobby.Serve(s.greet)
	return s
}

// Close ends every session.
func (s *Server) Close() {
	s.Lobby.Close()
	s.mutex.Lock()
	sessions := slices.Collect(maps.Values(s.admitted))
	s.mutex.Unlock()
	for _, session := range sessions {
		session.reading.Lock()
		session.end(errors.New("the port has closed"))
		session.reading.Unlock()
	}
}

// link is one connection.
type link struct {
	// socket is under any TLS, so closing it never waits.
	socket net.Conn
	reader *bufio.Reader
	writer io.Writer
}

func (s *Server) greet(socket net.Conn) {
	defer s.Lobby.Forget(socket)
	defer socket.Close()
	defer context.AfterFunc(s.Lobby.Open, func() { _ = socket.Close() })()
	_ = socket.SetDeadline(time.Now().Add(lobby.Patience))
	stream, err := s.secure(socket)
	if err == nil {
		err = s.open(&link{socket, bufio.NewReader(stream), stream})
	}
	if errors.As(err, new(garbageError)) {
		s.Lobby.NoteRefusal(socket.RemoteAddr(), err)
	}
}

func (s *Server) secure(socket net.Conn) (net.Conn, error) {
	if s.TLS == nil {
		return socket, nil
	}
	stream := tls.Server(socket, s.TLS)
	err := stream.Handshake()
	if err == nil || errors.Is(err, io.EOF) || errors.Is(err, net.ErrClosed) || errors.Is(err, os.ErrDeadlineExceeded) {
		return stream, err // a probe of the port is no news
	}
	return nil, garbagef("the port takes only TLS: %w", err)
}

// open serves a connection from its first frame to its end.
func (s *Server) open(l *link) error {
	first, err := readFrame(l.reader, maxStrangerFrame)
	switch {
	case err != nil:
		return err
	case first.kind == resume && len(first.payload) == 8:
		return s.resume(l, first)
	case first.kind != newSession || len(first.payload) != 4:
		return garbagef("the first frame must start or resume a session of the Federate Protocol")
	}
	if asked := binary.BigEndian.Uint32(first.payload); asked != version {
		l.answer(frame{received: first.number, kind: newSessionStatus, payload: appendWords(nil, badVersion)})
		return garbagef("the port speaks version %d of the Federate Protocol, not %d", version, asked)
	}
	session := &Session{server: s, id: newID(), link: l, received: first.number}
	session.handler = s.NewHandler(session)
	l.answer(frame{session: session.id, received: first.number, kind: newSessionStatus, payload: appendWords(nil, success)})
	session.reading.Lock()
	defer session.reading.Unlock()
	return session.serve(l)
}

// newID cannot be guessed, as it is all that a client shows to resume.
func newID() uint64 {
	var random [8]byte
	rand.Read(random[:])
	return binary.BigEndian.Uint64(random[:]) | 1
}

// answer writes a frame that is not sent again. If that fails, so does the next read.
func (l *link) answer(f frame) { _, _ = l.writer.Write(f.appendTo(nil)) }

func (s *Server) resume(l *link, request frame) error {
	refuse := func(status uint32, reason string) error {
		l.answer(frame{number: none, session: request.session, received: none, kind: resumeStatus, payload: appendWords(nil, status, uint32(none))})
		return garbagef("a session cannot be resumed: %s", reason)
	}
	s.mutex.Lock()
	session := s.admitted[request.session]
	s.mutex.Unlock()
	if session == nil {
		return refuse(unknownSession, "it is not known, or has been given up")
	}
	session.Cut() // its client may have missed the connection first
	session.reading.Lock()
	defer session.reading.Unlock()
	if session.ended {
		return refuse(unknownSession, "it has been given up")
	}
	has, oldest := sequence(binary.BigEndian.Uint32(request.payload)), sequence(binary.BigEndian.Uint32(request.payload[4:]))
	if !session.attach(l, has, oldest) {
		err := refuse(tooLittleKept, "some of its messages are no longer kept")
		session.end(err)
		return err
	}
	s.trust(l)
	session.handler.Resumed()
	return session.serve(l)
}

// trust lifts the limits on a stranger.
func (s *Server) trust(l *link) {
	s.Lobby.Forget(l.socket)
	_ = l.socket.SetDeadline(time.Time{})
}

func (s *Server) admit(session *Session) bool {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if len(s.admitted) < maxSessions {
		s.admitted[session.id] = session
	}
	return s.admitted[session.id] != nil
}

func (s *Server) remove(session *Session) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	delete(s.admitted, session.id)
}
