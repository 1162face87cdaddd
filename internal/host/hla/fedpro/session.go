package fedpro

import (
	"errors"
	"fmt"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tandem-sim/tandem/internal/base/collections"
)

// maxKept is how many bytes of what the client has not confirmed are kept, to be sent again.
const maxKept = 64 << 20

// maxHold is how long a response may wait for a callback to go with it.
const maxHold = 2 * time.Millisecond

// ErrTerminated is the reason of a session that its client has ended.
var ErrTerminated = errors.New("it ended its session")

// Session is one client's numbered frames, over one connection after another.
type Session struct {
	server  *Server
	id      uint64
	handler Handler

	// reading is held by whoever may call the handler, and guards the fields below it.
	reading         sync.Mutex
	admitted, ended bool
	drops           int
	expiry          *time.Timer
	// answered says that a response is to be flushed, and holding that it may wait for the timer held.
	answered, holding bool
	untaken           atomic.Int64
	held              *time.Timer

	// writing keeps flushes in order, and guards spare.
	writing sync.Mutex
	spare   []byte

	mutex          sync.Mutex
	link           *link // nil while it is dropped
	sent, received sequence
	kept           collections.Queue[frame]
	keptBytes      int
	unsent         []byte
}

// Call is a client's request for a service.
type Call struct {
	Service Service
	// Message has its arguments.
	Message
	number sequence
}

// Admit is for a handler that has checked the client's credentials, within a call. Only then
// may the session last, be resumed and send large frames. It fails if there are too many.
func (s *Session) Admit() bool {
	if s.admitted = s.server.admit(s); s.admitted {
		s.server.trust(s.link)
	}
	return s.admitted
}

// Peer returns the client's address, within a call.
func (s *Session) Peer() net.Addr { return s.link.socket.RemoteAddr() }

// Hold lets the response to this call wait briefly for the next flush. If the
// client is about to wait for a callback, it is then woken once and not twice.
func (s *Session) Hold() {
	if s.holding = true; s.held == nil {
		s.held = time.AfterFunc(maxHold, s.Flush)
	}
	s.held.Reset(maxHold)
}

// Respond answers a call.
func (s *Session) Respond(c Call, result Message) { s.respond(c, int(c.Service)+1, result) }

// Throw answers a call with the exception of that name.
func (s *Session) Throw(c Call, exception, details string) {
	s.respond(c, 1, Message{}.WithText(1, exception).WithText(2, details))
}

func (s *Session) respond(c Call, field int, response Message) {
	s.queue(callResponse, Message(appendWords(make([]byte, 0, 12+len(response)), uint32(c.number))).With(field, response))
}

// Callback goes with the next flush. One follows each call.
func (s *Session) Callback(kind Callback, arguments Message) {
	s.untaken.Add(1)
	s.queue(callback, make(Message, 0, 8+len(arguments)).With(int(kind), arguments))
}

// Untaken returns how many callbacks the client has yet to answer.
func (s *Session) Untaken() int64 { return s.untaken.Load() }

func (s *Session) queue(kind uint32, payload []byte) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.sent = s.sent.next()
	f := frame{number: s.sent, session: s.id, received: s.received, kind: kind, payload: payload}
	s.kept.Push(f)
	for s.keptBytes += f.size(); s.keptBytes > maxKept; {
		s.discardOldest()
	}
	if s.link != nil {
		s.unsent = f.appendTo(s.unsent)
	}
}

func (s *Session) discardOldest() {
	oldest, _ := s.kept.Pop()
	s.keptBytes -= oldest.size()
}

// confirm drops the frames that the client has.
func (s *Session) confirm(received sequence) {
	for received < none && s.kept.Len() > 0 && !s.kept.At(0).number.isAfter(received) {
		s.discardOldest()
	}
}

// Flush writes what is queued. It waits for a client that does not read, until Cut.
func (s *Session) Flush() {
	s.writing.Lock()
	defer s.writing.Unlock()
	s.mutex.Lock()
	l, frames := s.link, s.unsent
	s.unsent, s.spare = s.spare[:0], frames
	s.mutex.Unlock()
	if l == nil || len(frames) == 0 {
		return
	}
	if _, err := l.writer.Write(frames); err != nil {
		_ = l.socket.Close() // so that the reader finds out
	}
}

// Cut closes the connection, if there is one. The session can be resumed.
func (s *Session) Cut() {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.link != nil {
		_ = s.link.socket.Close()
	}
}

// attach goes on over a new connection, given the last frame that the client has and the oldest that it can send again.
func (s *Session) attach(l *link, has, oldest sequence) bool {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	has %= none // a client that has none needs all from 1
	s.confirm(has)
	if (s.sent-has)%none != sequence(s.kept.Len()) || oldest < none && oldest.isAfter(s.received.next()) {
		return false
	}
	status := frame{number: none, session: s.id, received: s.received, kind: resumeStatus, payload: appendWords(nil, success, uint32(s.received))}
	s.link, s.unsent = l, status.appendTo(s.unsent[:0])
	for i := range s.kept.Len() {
		s.unsent = s.kept.At(i).appendTo(s.unsent)
	}
	return true
}

// serve reads a connection to its end. The caller holds reading.
func (s *Session) serve(l *link) (err error) {
	for s.answered = true; err == nil; {
		limit := maxStrangerFrame
		if s.admitted {
			limit = maxFrame
		}
		if s.answered && l.reader.Buffered() < headerSize { // calls that came together are answered together
			s.answered = false
			s.Flush()
		}
		var f frame
		if f, err = readFrame(l.reader, limit); err == nil {
			s.holding = false
			err = s.take(f)
			s.answered = s.answered || f.kind != callbackResponse && !s.holding
		}
	}
	s.Flush()
	s.Cut()
	s.mutex.Lock()
	s.link, s.unsent = nil, s.unsent[:0]
	s.mutex.Unlock()
	if !s.admitted || errors.Is(err, ErrTerminated) || errors.As(err, new(garbageError)) {
		s.end(err)
	} else {
		s.awaitResumption(l.socket.RemoteAddr())
	}
	return err
}

func (s *Session) take(f frame) error {
	if f.session != s.id || f.number >= none {
		return garbagef("a frame has the wrong session ID, or no sequence number")
	}
	s.mutex.Lock()
	s.received = f.number
	s.confirm(f.received)
	s.mutex.Unlock()
	switch f.kind {
	case heartbeat:
		s.queue(heartbeatResponse, appendWords(nil, uint32(f.number)))
	case terminate:
		s.queue(terminated, nil)
		return ErrTerminated
	case call:
		service, arguments, ok := Message(f.payload).choice()
		if c := (Call{Service(service), arguments, f.number}); ok {
			s.handler.Call(c)
		} else {
			s.Throw(c, "RTIinternalError", "the call is not a CallRequest in the encoding of Protocol Buffers")
		}
	case callbackResponse:
		const failed = 2
		s.untaken.Add(-1)
		if outcome, exception, _ := Message(f.payload[min(4, len(f.payload)):]).choice(); outcome == failed {
			s.handler.Failed(exception.Text(1), exception.Text(2))
		}
	default:
		return garbagef("a client cannot send a frame of type %d in a session", f.kind)
	}
	return nil
}

func (s *Session) awaitResumption(from net.Addr) {
	if s.drops++; s.expiry != nil {
		s.expiry.Stop()
	}
	s.handler.Dropped()
	drop := s.drops
	s.expiry = time.AfterFunc(s.server.Patience, func() {
		s.reading.Lock() // if it has been resumed, this waits for the next drop
		defer s.reading.Unlock()
		if s.drops == drop {
			s.end(fmt.Errorf("the connection from %s closed, and the session was not resumed within %v", from, s.server.Patience))
		}
	})
}

// end is for the holder of reading.
func (s *Session) end(reason error) {
	if s.ended {
		return
	}
	if s.ended = true; s.expiry != nil {
		s.expiry.Stop()
	}
	s.server.remove(s)
	s.handler.Ended(reason)
}
