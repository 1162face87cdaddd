// Package jsonline reads and writes the lines of the gateway protocol, for both its ends. It knows no op.
package jsonline

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"regexp"
	"sync"
	"sync/atomic"
	"time"
	"unicode/utf8"

	"github.com/valyala/fastjson"
)

// These are in bytes.
const (
	MaxHello = 4 << 10
	// MaxRequest fits the largest entity even if every byte of it is escaped.
	MaxRequest = 4 << 20
	MaxReply   = 64 << 20
	// ReadAhead is the buffer of a client that has said hello.
	ReadAhead = 64 << 10
)

// Object is a message to write, or a part of one.
type Object = map[string]any

// GarbageError is a line that is not a message. Any other failure to read is the connection's.
type GarbageError struct{ error }

// Garbage marks a mistake in a line.
func Garbage(mistake error) error { return GarbageError{mistake} }

// Conn is one end of a connection.
type Conn struct {
	net.Conn
	Reader *bufio.Reader
	parser fastjson.Parser
	// peeked, if not nil, closes when WatchForDeparture is done with the reader.
	peeked chan struct{}
	// orphaned says that the program at the other end has exited. Its last lines
	// are still to be read, but a stray descendant may hold the connection open.
	orphaned atomic.Bool
}

// NewConn takes over reading from c.
func NewConn(c net.Conn) *Conn { return &Conn{Conn: c, Reader: bufio.NewReader(c)} }

// Orphan says that the program at the other end has exited.
func (c *Conn) Orphan() {
	c.orphaned.Store(true)
	_ = c.SetDeadline(time.Now().Add(time.Second))
}

// Receive returns a message that is valid until the next.
func (c *Conn) Receive(limit int) (*fastjson.Object, error) {
	line, err := c.readLine(limit)
	if err != nil {
		return nil, err
	}
	if !utf8.Valid(line) {
		return nil, GarbageError{fmt.Errorf("a line is not UTF-8 text: %.60q", line)}
	}
	if bytes.Contains(line, []byte(`\ud`)) || bytes.Contains(line, []byte(`\uD`)) {
		line = escapes.ReplaceAllFunc(line, mendSurrogate)
	}
	// The parser bounds the depth, but lets bad numbers and escapes through.
	message, err := c.parser.ParseBytes(line)
	if err == nil && message.Type() == fastjson.TypeObject && fastjson.ValidateBytes(line) == nil {
		return message.GetObject(), nil
	}
	if err := json.NewDecoder(bytes.NewReader(line)).Decode(new(json.RawMessage)); err != nil {
		return nil, GarbageError{fmt.Errorf("a line is not JSON (%w): %.60q", err, line)}
	}
	return nil, GarbageError{fmt.Errorf("a line must be one JSON object, at most %d levels deep, not %.60q", fastjson.MaxDepth, line)}
}

// escapes matches a pair of surrogates, a lone one, or any other escape.
var escapes = regexp.MustCompile(`(?i)\\ud[89ab]\w\w\\ud[c-f]\w\w|\\ud[89a-f][0-9a-f]{2}|\\.`)

// mendSurrogate replaces a lone surrogate, which the parser would garble.
func mendSurrogate(escape []byte) []byte {
	if replacement := `\ufffd`; len(escape) == len(replacement) {
		return []byte(replacement)
	}
	return escape
}

// SpeaksWithin reports whether there is something to read before long, if only an error.
func (c *Conn) SpeaksWithin(patience time.Duration) bool {
	if c.peeked != nil {
		select {
		case <-c.peeked:
			return true
		case <-time.After(patience):
			return false
		}
	}
	if c.Reader.Buffered() > 0 {
		return true
	}
	// If the connection has closed, the read that follows says so. If it is orphaned, that read sets the deadline again.
	_ = c.SetReadDeadline(time.Now().Add(patience))
	_, err := c.Reader.Peek(1)
	_ = c.SetReadDeadline(time.Time{})
	return !errors.Is(err, os.ErrDeadlineExceeded)
}

func (c *Conn) readLine(limit int) ([]byte, error) {
	if c.peeked != nil {
		<-c.peeked
		c.peeked = nil
	}
	if c.orphaned.Load() {
		c.Orphan()
	}
	var start []byte
	for {
		line, err := c.Reader.ReadSlice('\n')
		if start != nil || err != nil {
			start = append(start, line...)
			line = start
		}
		switch {
		case len(line) > limit:
			return nil, GarbageError{fmt.Errorf("a line is longer than the limit of %d bytes", limit)}
		case err == nil:
			return bytes.TrimSpace(line), nil
		case !errors.Is(err, bufio.ErrBufferFull):
			return nil, err
		}
	}
}

var lines = sync.Pool{New: func() any { return new([]byte) }}

// Send writes a message as one line.
func (c *Conn) Send(message Object) error {
	buffer := lines.Get().(*[]byte)
	defer lines.Put(buffer)
	*buffer = append(AppendJSON((*buffer)[:0], message), '\n')
	_, err := c.Write(*buffer)
	return err
}

// Dismiss tells the client why the connection closes, if it is listening.
func (c *Conn) Dismiss(reason string) {
	_ = c.SetWriteDeadline(time.Now().Add(time.Second))
	_ = c.Send(Object{"error": reason})
	_ = c.Close()
}

// Drain closes the connection once the client has, or its deadline has passed.
func (c *Conn) Drain() {
	if half, ok := c.Conn.(interface{ CloseWrite() error }); ok {
		_ = half.CloseWrite()
	}
	_, _ = io.Copy(io.Discard, c.Reader)
	_ = c.Close()
}

// WatchForDeparture returns a channel that closes if the client hangs up before its next line.
func (c *Conn) WatchForDeparture() <-chan struct{} {
	gone, peeked := make(chan struct{}), make(chan struct{})
	c.peeked = peeked
	go func() {
		defer close(peeked)
		if _, err := c.Reader.Peek(1); err != nil {
			close(gone)
		}
	}()
	return gone
}
