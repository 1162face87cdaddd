package fedpro

import (
	"bytes"
	"testing"
	"unicode/utf8"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/anypb"
)

func FuzzFrames(f *testing.F) {
	f.Add(frame{received: none, kind: newSession, payload: appendWords(nil, version)}.appendTo(nil))
	f.Add(frame{7, 1 << 63, 6, call, Message{}.With(95, nil)}.appendTo(nil))
	f.Add(appendWords(nil, 1<<32-1, 0, 0, 0, 0, 0))
	f.Add(appendWords(nil, 23, 0, 0, 0, 0, 0))
	f.Fuzz(func(t *testing.T, data []byte) {
		const limit = 100
		read, err := readFrame(bytes.NewReader(data), limit)
		if read.size() > limit || err == nil && !bytes.HasPrefix(data, read.appendTo(nil)) {
			t.Errorf("%x was read as %+v", data, read)
		}
	})
}

// FuzzMessages holds the reader to the library's, on a message that has a string and then bytes.
func FuzzMessages(f *testing.F) {
	f.Add([]byte(Message{}.WithText(1, "name").With(2, []byte{0, 1}).WithNumber(3, 1).WithHandle(2, 7)))
	f.Add([]byte(Message{}.With(2, Message{}.WithHandle(1, 1).WithHandle(1, 2))))
	f.Add([]byte{0x0a, 0xff, 0xff, 0xff, 0xff, 0x0f})
	f.Fuzz(func(t *testing.T, data []byte) {
		m, want := Message(data), new(anypb.Any)
		_, _, chosen := m.choice()
		if !m.isWellFormed() && (chosen || m.Bytes(2) != nil || m.List(2) != nil || m.Handle(2) != 0) {
			t.Errorf("%x is malformed, and has fields", data)
		}
		m.Flag(3)
		for _, item := range m.List(2) {
			item.AsHandle()
		}
		if proto.Unmarshal(data, want) == nil && (!m.isWellFormed() || m.Text(1) != want.TypeUrl || !bytes.Equal(m.Bytes(2), want.Value)) {
			t.Errorf("%x gave %q and %x, want %v", data, m.Text(1), m.Bytes(2), want)
		}
		if written := (Message{}).WithText(1, string(data)); !utf8.Valid(written.Bytes(1)) {
			t.Errorf("%x was written as a string", written)
		}
	})
}

func TestASessionIsResumedOnlyIfNothingIsMissing(t *testing.T) {
	const last = none - 1
	for _, c := range []struct {
		name        string
		has, oldest sequence
		resent      int // frames, or -1 if it is refused
	}{
		{"from before the numbers wrap", last - 1, 5, 3},
		{"from after", 0, 5, 1},
		{"with nothing to send", 1, 6, 0},
		{"from what it had confirmed", last - 2, 5, -1},
		{"from what was never sent", 2, 5, -1},
		{"by a client that has not kept enough", 1, 7, -1},
	} {
		s := &Session{sent: last - 2, received: 5}
		for range 4 {
			s.queue(callback, nil)
		}
		s.confirm(last - 1)
		if attached := s.attach(new(link), c.has, c.oldest); attached != (c.resent >= 0) || attached && len(s.unsent) != 8+headerSize*(1+c.resent) {
			t.Errorf("%s: attached is %v, with %d bytes to send", c.name, attached, len(s.unsent))
		}
	}
}

func TestOnlySoMuchIsKeptForAClientThatConfirmsNothing(t *testing.T) {
	s, payload := new(Session), make([]byte, 1<<20)
	for range 70 {
		s.queue(callback, payload)
	}
	if s.kept.Len() != 63 || s.attach(new(link), none, none) {
		t.Errorf("%d frames are kept, or a session was resumed without the rest", s.kept.Len())
	}
}
