// Package hlaclient is a client of the Federate Protocol for tests. It shares no
// code with the server, so that a wrong number in one is not also in the other.
package hlaclient

import (
	"bufio"
	"crypto/tls"
	"encoding/binary"
	"io"
	"net"
	"strings"
	"testing"
	"time"
)

// patience only turns a hang into a message.
const patience = 4 * time.Minute

// None is the sequence number that stands for no frame.
const None = 1 << 31

// Frame is one of the session layer.
type Frame struct {
	Number   uint32
	Session  uint64
	Received uint32
	Type     uint32
	Payload  []byte
}

// Bytes returns it as it is sent.
func (f Frame) Bytes() []byte {
	header := binary.BigEndian.AppendUint64(Words(uint32(24+len(f.Payload)), f.Number), f.Session)
	return append(append(header, Words(f.Received, f.Type)...), f.Payload...)
}

// Words returns big-endian numbers.
func Words(words ...uint32) (b []byte) {
	for _, word := range words {
		b = binary.BigEndian.AppendUint32(b, word)
	}
	return b
}

// Client is one session. It fails its test at anything that it does not expect.
type Client struct {
	net.Conn
	ID      uint64
	t       testing.TB
	address string
	secure  *tls.Config
	reader  *bufio.Reader

	history   [][]byte // what it has sent, from frame 1
	received  uint32
	callbacks []Frame
}

// Dial opens a connection, and no session. TLS may be nil.
func Dial(t testing.TB, address string, secure *tls.Config) *Client {
	t.Helper()
	c := &Client{t: t, address: address, secure: secure, received: None}
	c.dial()
	return c
}

func (c *Client) dial() {
	c.t.Helper()
	socket, err := net.Dial("tcp", c.address)
	if err != nil {
		c.t.Fatal(err)
	}
	c.t.Cleanup(func() { _ = socket.Close() })
	_ = socket.SetDeadline(time.Now().Add(patience))
	if c.Conn = socket; c.secure != nil {
		c.Conn = tls.Client(socket, c.secure)
	}
	c.reader = bufio.NewReader(c.Conn)
}

// Open starts a session.
func (c *Client) Open() *Client {
	c.t.Helper()
	_, _ = c.Write(Frame{Received: None, Type: 1, Payload: Words(1)}.Bytes())
	status := c.mustRead()
	if c.ID = status.Session; status.Type != 2 || string(status.Payload) != string(Words(0)) || c.ID == 0 {
		c.t.Fatalf("a new session got %+v", status)
	}
	return c
}

// Read returns the next frame as it is.
func (c *Client) Read() (Frame, error) {
	var header [24]byte
	if _, err := io.ReadFull(c.reader, header[:]); err != nil {
		return Frame{}, err
	}
	word := func(at int) uint32 { return binary.BigEndian.Uint32(header[at:]) }
	f := Frame{word(4), binary.BigEndian.Uint64(header[8:]), word(16), word(20), make([]byte, word(0)-24)}
	_, err := io.ReadFull(c.reader, f.Payload)
	return f, err
}

func (c *Client) mustRead() Frame {
	c.t.Helper()
	f, err := c.Read()
	if err != nil {
		c.t.Fatalf("reading a frame: %v", err)
	}
	return f
}

// Post sends a frame of the session, and returns its number. If the connection is cut, Resume sends it again.
func (c *Client) Post(kind uint32, payload []byte) uint32 {
	number := uint32(len(c.history) + 1)
	c.history = append(c.history, Frame{number, c.ID, c.received, kind, payload}.Bytes())
	_, _ = c.Write(c.history[number-1])
	return number
}

// next returns the next frame of the session, which must follow the last with no gap.
func (c *Client) next() Frame {
	c.t.Helper()
	f := c.mustRead()
	if f.Session != c.ID || f.Number != c.received%None+1 {
		c.t.Fatalf("after frame %d of session %d came %+v", c.received, c.ID, f)
	}
	c.received = f.Number
	return f
}

// await keeps the callbacks that come before an answer.
func (c *Client) await(kind, number uint32) []byte {
	c.t.Helper()
	for {
		switch f := c.next(); {
		case f.Type == 22:
			c.callbacks = append(c.callbacks, f)
		case f.Type == kind && binary.BigEndian.Uint32(f.Payload) == number:
			return f.Payload[4:]
		default:
			c.t.Fatalf("waiting for the answer to frame %d, it got %+v", number, f)
		}
	}
}

// Heartbeat sends one, and waits for its response.
func (c *Client) Heartbeat() {
	c.t.Helper()
	c.await(4, c.Post(3, nil))
}

// Terminate ends the session.
func (c *Client) Terminate() {
	c.t.Helper()
	if c.Post(5, nil); c.next().Type != 6 {
		c.t.Fatal("the session was not terminated")
	}
}

// Resume goes on over a new connection, and returns the status.
func (c *Client) Resume() uint32 {
	c.t.Helper()
	c.dial()
	_, _ = c.Write(Frame{None, c.ID, c.received, 10, Words(c.received, 1)}.Bytes())
	answer := c.mustRead()
	if answer.Type != 11 {
		c.t.Fatalf("a request to resume got %+v", answer)
	}
	status := binary.BigEndian.Uint32(answer.Payload)
	if status == 0 {
		for _, frame := range c.history[binary.BigEndian.Uint32(answer.Payload[4:]):] {
			_, _ = c.Write(frame)
		}
	}
	return status
}

// Ask makes a call, and returns the function that waits for its result, or for its exception as "Name: details".
func (c *Client) Ask(service int, arguments ...[]byte) func() (result Message, exception string) {
	number := c.Post(20, Field(service, arguments...))
	return func() (Message, string) {
		c.t.Helper()
		field, response := Message(c.await(21, number)).only()
		if field == 1 {
			return nil, string(response.Get(1)) + ": " + string(response.Get(2))
		}
		if field != service+1 {
			c.t.Fatalf("service %d was answered in field %d", service, field)
		}
		return response, ""
	}
}

// Call makes one that must succeed.
func (c *Client) Call(service int, arguments ...[]byte) Message {
	c.t.Helper()
	result, exception := c.Ask(service, arguments...)()
	if exception != "" {
		c.t.Fatalf("service %d threw %s", service, exception)
	}
	return result
}

// Throws makes one that must throw. What is wanted is the exception's name, and after ": " a part of its details.
func (c *Client) Throws(want string, service int, arguments ...[]byte) {
	c.t.Helper()
	_, got := c.Ask(service, arguments...)()
	if name, details, _ := strings.Cut(want, ": "); !strings.HasPrefix(got, name+": ") || !strings.Contains(got, details) {
		c.t.Errorf("service %d threw %q, want %q", service, got, want)
	}
}

// Callback waits for the next, and says that it has been carried out.
func (c *Client) Callback() (kind int, arguments Message) {
	c.t.Helper()
	if len(c.callbacks) == 0 {
		c.callbacks = append(c.callbacks, c.next())
	}
	f := c.callbacks[0]
	if c.callbacks = c.callbacks[1:]; f.Type != 22 {
		c.t.Fatalf("waiting for a callback, it got %+v", f)
	}
	c.Post(23, append(Words(f.Number), Field(1)...))
	return Message(f.Payload).only()
}

// Expect waits for the next callback, which must be of a kind.
func (c *Client) Expect(want int) Message {
	c.t.Helper()
	kind, arguments := c.Callback()
	if kind != want {
		c.t.Fatalf("got callback %d with %q, want %d", kind, arguments, want)
	}
	return arguments
}
