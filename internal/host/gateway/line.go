package gateway

import (
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/tandem-sim/tandem/internal/host/gateway/jsonline"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// A client that runs alone tells of its steps after so long, or so many bytes.
const (
	flushPeriod = 5 * time.Millisecond
	flushBytes  = 32 << 10
)

// line is a client's end of its connection.
type line struct {
	conn *jsonline.Conn
	// fault is the first failure. No request follows it, and every call returns it.
	fault error

	unsent  []byte
	flushed time.Time
	// untold, unless 0, is a move that matters only if something happens in its step.
	untold ets.Time
}

func (l *line) note(err error) {
	if l.fault == nil {
		l.fault = err
	}
}

// tell sends a request that has no reply, in due course.
func (l *line) tell(op string, request object) error {
	if l.fault == nil {
		l.tellMove()
		request["op"] = op
		l.unsent = append(jsonline.AppendJSON(l.unsent, request), '\n')
	}
	if len(l.unsent) > 2*flushBytes {
		l.flush()
	}
	return l.fault
}

func (l *line) tellMove() {
	if l.untold != 0 {
		l.unsent, l.untold = fmt.Appendf(l.unsent, `{"op":"move","ticks":%d}`+"\n", l.untold), 0
	}
}

func (l *line) flush() {
	if _, err := l.conn.Write(l.unsent); err != nil {
		l.readReply("a request") // its last words say why
	}
	l.unsent, l.flushed = l.unsent[:0], time.Now()
}

// keepUp lets the handler follow a client that runs alone, and hears of any mistake.
func (l *line) keepUp() {
	if len(l.unsent) < flushBytes && time.Since(l.flushed) < flushPeriod {
		return
	}
	l.tellMove()
	l.flush()
	_ = l.conn.SetReadDeadline(time.Now().Add(time.Microsecond))
	_, err := l.conn.Reader.Peek(1)
	_ = l.conn.SetReadDeadline(time.Time{})
	if !errors.Is(err, os.ErrDeadlineExceeded) {
		l.readReply("a request")
	}
}

// ask sends a request, and waits for its reply.
func (l *line) ask(op string, request object) jsonline.Fields {
	if l.tell(op, request) == nil {
		l.flush()
	}
	return l.readReply(op)
}

func (l *line) readReply(op string) jsonline.Fields {
	reply := jsonline.Fields{What: "the gateway's reply to " + op, Fail: l.note}
	if l.fault != nil {
		return reply
	}
	var err error
	if reply.Values, err = l.conn.Receive(jsonline.MaxReply); err != nil {
		l.note(fmt.Errorf("the connection to the gateway was lost: %w", err))
	} else if reply.Has("error") {
		l.note(errors.New(reply.Text("error")))
	}
	l.flushed = time.Now()
	return reply
}
