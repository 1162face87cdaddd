package hlaclient

import (
	"encoding/binary"
	"math"
	"slices"
	"unicode/utf16"

	"google.golang.org/protobuf/encoding/protowire"
)

// The numbers of some calls, and then of some callbacks. Reprinted with permission from IEEE 1516.1(TM)-2025.
const (
	Connect                  = 1
	ConnectWithCredentials   = 2
	ConnectWithConfiguration = 3
	Disconnect               = 5
	Create                   = 6
	CreateWithTime           = 7
	Destroy                  = 12
	Join                     = 15
	JoinWithName             = 17
	Resign                   = 19
	RegisterPoint            = 20
	RegisterPointWithSet     = 21
	AchievePoint             = 22
	PublishAttributes        = 35
	UnpublishObjects         = 36
	Publish                  = 38
	Unpublish                = 39
	SubscribeAttributes      = 43
	UnsubscribeObjects       = 47
	Subscribe                = 49
	Unsubscribe              = 51
	ReserveName              = 56
	Register                 = 60
	RegisterWithName         = 61
	Update                   = 63
	Send                     = 65
	EnableRegulation         = 89
	EnableConstrained        = 91
	TAR                      = 93
	TARA                     = 94
	NMR                      = 95
	NMRA                     = 96
	QueryTime                = 101
	ModifyLookahead          = 103
	QueryLookahead           = 104
	FederateHandle           = 124
	FederateName             = 125
	ObjectClass              = 126
	ObjectClassName          = 127
	Attribute                = 131
	InteractionClass         = 135
	InteractionClassName     = 136
	Parameter                = 137
	ParameterName            = 138

	ConnectionLost  = 1
	PointRegistered = 6
	PointRefused    = 7
	PointAnnounced  = 8
	Synchronised    = 9
	NameReserved    = 26
	NameRefused     = 27
	Discover        = 30
	Reflect         = 32
	Receive         = 34
	Regulating      = 58
	Constrained     = 59
	Grant           = 61
)

// Message is one of Protocol Buffers, which must be well formed.
type Message []byte

// Field returns one that holds these bytes, or these fields.
func Field(number int, parts ...[]byte) []byte {
	return protowire.AppendBytes(protowire.AppendTag(nil, protowire.Number(number), protowire.BytesType), slices.Concat(parts...))
}

// Text returns a field that is a string.
func Text(number int, text string) []byte { return Field(number, []byte(text)) }

// True returns a field that is a bool.
func True(number int) []byte {
	return protowire.AppendVarint(protowire.AppendTag(nil, protowire.Number(number), protowire.VarintType), 1)
}

// Ticks returns an integer time or interval.
func Ticks(ticks int64) Message { return Field(1, binary.BigEndian.AppendUint64(nil, uint64(ticks))) }

// Units returns a float time or interval.
func Units(units float64) Message { return Ticks(int64(math.Float64bits(units))) }

// Ticks reads an integer time.
func (m Message) Ticks() int64 { return int64(binary.BigEndian.Uint64(m.Get(1))) }

// Units reads a float time.
func (m Message) Units() float64 { return math.Float64frombits(uint64(m.Ticks())) }

func (m Message) only() (number int, value Message) {
	field, _, _ := protowire.ConsumeTag(m)
	return int(field), m.Get(int(field))
}

// Get follows a path of fields. A number is given as its encoding, and what is absent as nil.
func (m Message) Get(path ...int) Message {
	for len(path) > 0 && len(m) > 0 {
		number, kind, tag := protowire.ConsumeTag(m)
		value := m[tag:][:protowire.ConsumeFieldValue(number, kind, m[tag:])]
		if m = m[tag+len(value):]; int(number) != path[0] {
			continue
		}
		if m, path = value, path[1:]; kind == protowire.BytesType {
			m, _ = protowire.ConsumeBytes(value)
		}
	}
	if len(path) > 0 {
		return nil
	}
	return m
}

// Password returns credentials of the type HLAplainTextPassword.
func Password(password string) []byte {
	units := utf16.Encode([]rune(password))
	data, _ := binary.Append(Words(uint32(len(units))), binary.BigEndian, units)
	return Field(1, Text(1, "HLAplainTextPassword"), Field(2, data))
}

// Record returns the record of an entity whose attributes are all of the type int.
func Record(entity, source, destination string, attributes ...int64) (b []byte) {
	for _, name := range []string{entity, source, destination} {
		b = slices.Concat(b, make([]byte, -len(b)&3), Words(uint32(len(name))), []byte(name))
	}
	for _, attribute := range attributes {
		b = binary.BigEndian.AppendUint64(append(b, make([]byte, -len(b)&7)...), uint64(attribute))
	}
	return b
}
