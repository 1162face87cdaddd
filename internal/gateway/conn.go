package gateway

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"time"
	"unicode/utf8"
)

const (
	maxHello = 4 << 10
	// maxRequest fits the largest entity even if every byte of it is escaped.
	maxRequest = 4 << 20
	maxReply   = 64 << 20
)

// object is one message, or a part of one.
type object = map[string]any

// garbageError is a line that is not a message. Any other failure to read is the connection's.
type garbageError struct{ error }

type conn struct {
	net.Conn
	reader *bufio.Reader
	// peeked, if not nil, closes when watchForDeparture is done with the reader.
	peeked chan struct{}
}

func newConn(c net.Conn) *conn { return &conn{Conn: c, reader: bufio.NewReader(c)} }

func (c *conn) read(limit int) (object, error) {
	if c.peeked != nil {
		<-c.peeked
	}
	var line []byte
	for {
		piece, err := c.reader.ReadSlice('\n')
		switch line = append(line, piece...); {
		case len(line) > limit:
			return nil, garbageError{fmt.Errorf("a line is longer than the limit of %d bytes", limit)}
		case err == nil:
			return parse(bytes.TrimSpace(line))
		case !errors.Is(err, bufio.ErrBufferFull):
			return nil, err
		}
	}
}

func parse(line []byte) (object, error) {
	if !utf8.Valid(line) {
		return nil, garbageError{fmt.Errorf("a line is not UTF-8 text: %.60q", line)}
	}
	var parsed any
	decoder := json.NewDecoder(bytes.NewReader(line))
	decoder.UseNumber()
	if err := decoder.Decode(&parsed); err != nil {
		return nil, garbageError{fmt.Errorf("a line is not JSON (%w): %.60q", err, line)}
	}
	message, ok := parsed.(object)
	if !ok || decoder.InputOffset() < int64(len(line)) {
		return nil, garbageError{fmt.Errorf("a line must be one JSON object, not %.60q", line)}
	}
	return message, nil
}

func (c *conn) write(message object) error {
	if message == nil {
		message = object{}
	}
	encoder := json.NewEncoder(c.Conn)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(message)
}

// dismiss tells the client why the connection closes, if it is listening.
func (c *conn) dismiss(reason string) {
	_ = c.SetWriteDeadline(time.Now().Add(time.Second))
	_ = c.write(object{"error": reason})
	_ = c.Close()
}

// watchForDeparture returns a channel that closes if the client hangs up before its next line.
func (c *conn) watchForDeparture() <-chan struct{} {
	gone := make(chan struct{})
	c.peeked = make(chan struct{})
	go func() {
		defer close(c.peeked)
		if _, err := c.reader.Peek(1); err != nil {
			close(gone)
		}
	}()
	return gone
}
