package gateway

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

const (
	maxHello = 4 << 10
	// maxRequest fits the largest entity even if every byte of it is escaped.
	maxRequest = 4 << 20
	maxReply   = 64 << 20
	// readAhead is the buffer of a client that has said hello.
	readAhead = 64 << 10
)

// object is a message to write, or a part of one.
type object = map[string]any

// garbageError is a line that is not a message. Any other failure to read is the connection's.
type garbageError struct{ error }

type conn struct {
	net.Conn
	reader *bufio.Reader
	parser fastjson.Parser
	// peeked, if not nil, closes when watchForDeparture is done with the reader.
	peeked chan struct{}
	// orphaned says that the program at the other end has exited. Its last lines
	// are still to be read, but a stray descendant may hold the connection open.
	orphaned atomic.Bool
}

func newConn(c net.Conn) *conn { return &conn{Conn: c, reader: bufio.NewReader(c)} }

func (c *conn) orphan() {
	c.orphaned.Store(true)
	_ = c.SetDeadline(time.Now().Add(time.Second))
}

// read returns a message that is valid until the next.
func (c *conn) read(limit int) (*fastjson.Object, error) {
	line, err := c.readLine(limit)
	if err != nil {
		return nil, err
	}
	if !utf8.Valid(line) {
		return nil, garbageError{fmt.Errorf("a line is not UTF-8 text: %.60q", line)}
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
		return nil, garbageError{fmt.Errorf("a line is not JSON (%w): %.60q", err, line)}
	}
	return nil, garbageError{fmt.Errorf("a line must be one JSON object, at most %d levels deep, not %.60q", fastjson.MaxDepth, line)}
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

// speaksWithin reports whether there is something to read before long, if only an error.
func (c *conn) speaksWithin(patience time.Duration) bool {
	if c.peeked != nil {
		select {
		case <-c.peeked:
			return true
		case <-time.After(patience):
			return false
		}
	}
	if c.reader.Buffered() > 0 {
		return true
	}
	// If the connection has closed, the read that follows says so. If it is orphaned, that read sets the deadline again.
	_ = c.SetReadDeadline(time.Now().Add(patience))
	_, err := c.reader.Peek(1)
	_ = c.SetReadDeadline(time.Time{})
	return !errors.Is(err, os.ErrDeadlineExceeded)
}

func (c *conn) readLine(limit int) ([]byte, error) {
	if c.peeked != nil {
		<-c.peeked
		c.peeked = nil
	}
	if c.orphaned.Load() {
		c.orphan()
	}
	var start []byte
	for {
		line, err := c.reader.ReadSlice('\n')
		if start != nil || err != nil {
			start = append(start, line...)
			line = start
		}
		switch {
		case len(line) > limit:
			return nil, garbageError{fmt.Errorf("a line is longer than the limit of %d bytes", limit)}
		case err == nil:
			return bytes.TrimSpace(line), nil
		case !errors.Is(err, bufio.ErrBufferFull):
			return nil, err
		}
	}
}

var lines = sync.Pool{New: func() any { return new([]byte) }}

func (c *conn) write(message object) error {
	buffer := lines.Get().(*[]byte)
	defer lines.Put(buffer)
	*buffer = append(appendJSON((*buffer)[:0], message), '\n')
	_, err := c.Write(*buffer)
	return err
}

// dismiss tells the client why the connection closes, if it is listening.
func (c *conn) dismiss(reason string) {
	_ = c.SetWriteDeadline(time.Now().Add(time.Second))
	_ = c.write(object{"error": reason})
	_ = c.Close()
}

// drain closes the connection once the client has, or its deadline has passed.
func (c *conn) drain() {
	if half, ok := c.Conn.(interface{ CloseWrite() error }); ok {
		_ = half.CloseWrite()
	}
	_, _ = io.Copy(io.Discard, c.reader)
	_ = c.Close()
}

// watchForDeparture returns a channel that closes if the client hangs up before its next line.
func (c *conn) watchForDeparture() <-chan struct{} {
	gone, peeked := make(chan struct{}), make(chan struct{})
	c.peeked = peeked
	go func() {
		defer close(peeked)
		if _, err := c.reader.Peek(1); err != nil {
			close(gone)
		}
	}()
	return gone
}
