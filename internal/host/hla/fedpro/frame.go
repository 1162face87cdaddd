// Package fedpro is the session layer of the Federate Protocol of IEEE 1516.1-2025, on the
// server's side: frames, heartbeats and resumed sessions. It knows nothing of what the calls mean.
package fedpro

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
)

const headerSize = 24

// The types of frame.
const (
	newSession        = 1
	newSessionStatus  = 2
	heartbeat         = 3
	heartbeatResponse = 4
	terminate         = 5
	terminated        = 6
	resume            = 10
	resumeStatus      = 11
	call              = 20
	callResponse      = 21
	callback          = 22
	callbackResponse  = 23
)

// sequence numbers each side's frames. It wraps at 2^31.
type sequence uint32

const none sequence = 1 << 31

func (s sequence) next() sequence { return (s + 1) % none }

// isAfter takes the shorter way round.
func (s sequence) isAfter(other sequence) bool { return s != other && (s-other)%none < none/2 }

type frame struct {
	number   sequence
	session  uint64
	received sequence // the last that its sender has
	kind     uint32
	payload  []byte
}

// garbageError is for bytes that are not the protocol. Any other failure to read is the connection's.
type garbageError struct{ error }

func garbagef(format string, args ...any) error { return garbageError{fmt.Errorf(format, args...)} }

func readFrame(r io.Reader, limit int) (frame, error) {
	var header [headerSize]byte
	if _, err := io.ReadFull(r, header[:]); err != nil {
		return frame{}, err
	}
	length := binary.BigEndian.Uint32(header[:])
	switch {
	case bytes.HasPrefix(header[:], []byte{0x16, 0x03}):
		return frame{}, garbagef("it speaks TLS, and the port does not")
	case length < headerSize || int64(length) > int64(limit):
		return frame{}, garbagef("a frame must take %d to %d bytes, and this one says %d", headerSize, limit, length)
	}
	f := frame{
		number: sequence(binary.BigEndian.Uint32(header[4:])), session: binary.BigEndian.Uint64(header[8:]),
		received: sequence(binary.BigEndian.Uint32(header[16:])), kind: binary.BigEndian.Uint32(header[20:]),
		payload: make([]byte, length-headerSize),
	}
	_, err := io.ReadFull(r, f.payload)
	return f, err
}

func (f frame) size() int { return headerSize + len(f.payload) }

func (f frame) appendTo(b []byte) []byte {
	b = binary.BigEndian.AppendUint64(appendWords(b, uint32(f.size()), uint32(f.number)), f.session)
	return append(appendWords(b, uint32(f.received), f.kind), f.payload...)
}

func appendWords(b []byte, words ...uint32) []byte {
	for _, word := range words {
		b = binary.BigEndian.AppendUint32(b, word)
	}
	return b
}
