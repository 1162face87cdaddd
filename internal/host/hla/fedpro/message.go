package fedpro

import (
	"encoding/binary"
	"iter"
	"strings"

	"google.golang.org/protobuf/encoding/protowire"
)

// Message is one in the encoding of Protocol Buffers. A field that is absent or
// malformed reads as empty, which no service takes for a handle, a time or a name.
type Message []byte

// fields yields those that have a length, up to any that is malformed, which is yielded as field 0.
func (m Message) fields() iter.Seq2[int, []byte] {
	return func(yield func(int, []byte) bool) {
		for len(m) > 0 {
			number, kind, length := protowire.ConsumeField(m)
			if length < 0 {
				yield(0, nil)
				return
			}
			if kind == protowire.BytesType {
				_, _, tag := protowire.ConsumeTag(m)
				if value, _ := protowire.ConsumeBytes(m[tag:]); !yield(int(number), value) {
					return
				}
			}
			m = m[length:]
		}
	}
}

func (m Message) isWellFormed() bool {
	for number := range m.fields() {
		if number == 0 {
			return false
		}
	}
	return true
}

// choice returns the field of a message that is one of many kinds.
func (m Message) choice() (number int, chosen Message, ok bool) {
	for field, value := range m.fields() {
		number, chosen = field, value // the last one counts
	}
	return number, chosen, number != 0 && chosen.isWellFormed()
}

// Bytes returns a field. If it is repeated, the last one counts.
func (m Message) Bytes(field int) (last []byte) {
	for number, value := range m.fields() {
		switch number {
		case field:
			last = value
		case 0:
			return nil
		}
	}
	return last
}

// Text returns a string.
func (m Message) Text(field int) string { return string(m.Bytes(field)) }

// Part returns a message inside this one.
func (m Message) Part(field int) Message { return m.Bytes(field) }

// List returns the items of a set or a map.
func (m Message) List(field int) (items []Message) {
	for number, item := range m.Part(field).fields() {
		switch number {
		case 1:
			items = append(items, item)
		case 0:
			return nil
		}
	}
	return items
}

// Flag returns a bool.
func (m Message) Flag(field int) (flag bool) {
	for len(m) > 0 {
		number, kind, length := protowire.ConsumeField(m)
		if length < 0 {
			return false
		}
		if int(number) == field && kind == protowire.VarintType {
			_, _, tag := protowire.ConsumeTag(m)
			value, _ := protowire.ConsumeVarint(m[tag:])
			flag = value != 0
		}
		m = m[length:]
	}
	return flag
}

// Handle is the server's number for a class or the like. None is 0.
type Handle uint32

// AsHandle reads a message that is a handle.
func (m Message) AsHandle() Handle {
	if data := m.Bytes(1); len(data) == 4 {
		return Handle(binary.BigEndian.Uint32(data))
	}
	return 0
}

// Handle returns a field that is one.
func (m Message) Handle(field int) Handle { return m.Part(field).AsHandle() }

// With adds bytes, or a message.
func (m Message) With(field int, value []byte) Message {
	return protowire.AppendBytes(protowire.AppendTag(m, protowire.Number(field), protowire.BytesType), value)
}

// WithText adds a string, which a client would refuse unless it is UTF-8.
func (m Message) WithText(field int, text string) Message {
	return m.With(field, []byte(strings.ToValidUTF8(text, "\uFFFD")))
}

// WithNumber adds a bool or a member of an enumeration.
func (m Message) WithNumber(field int, number uint64) Message {
	return protowire.AppendVarint(protowire.AppendTag(m, protowire.Number(field), protowire.VarintType), number)
}

// WithData adds a message whose only field is these bytes, as for a time.
func (m Message) WithData(field int, data []byte) Message {
	var room [16]byte
	return m.With(field, Message(room[:0]).With(1, data))
}

// WithHandle adds a handle.
func (m Message) WithHandle(field int, handle Handle) Message {
	var room [4]byte
	return m.WithData(field, appendWords(room[:0], uint32(handle)))
}
