package protocol

import (
	"github.com/tandem-sim/tandem/internal/base/msgpack"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// maxIdleOutbox is the bytes that an outbox keeps for the next Flush.
const maxIdleOutbox = 64 << 10

// outbox gathers the packets of one Flush, in memory that the next uses again.
type outbox struct {
	scratch msgpack.Writer
	fields  []ets.Field
	packets []Packet
	data    []byte // of all the packets
}

func (o *outbox) post(to string, k kind, body coded) {
	o.scratch.Reset()
	o.scratch.Int(int64(k))
	body.code(codec{w: &o.scratch})
	o.add(Packet{To: to}, append(o.data, o.scratch.Data()...))
}

// add takes a packet whose data has been appended to that of the others.
func (o *outbox) add(packet Packet, data []byte) {
	packet.Data = data[len(o.data):len(data):len(data)]
	o.packets, o.data = append(o.packets, packet), data
}

func (o *outbox) take() []Packet {
	packets := o.packets
	if o.packets, o.data = o.packets[:0], o.data[:0]; cap(o.data) > maxIdleOutbox {
		o.packets, o.data = nil, nil
	}
	return packets
}
