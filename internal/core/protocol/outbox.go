package protocol

import (
	"github.com/tandem-sim/tandem/internal/base/msgpack"
	"github.com/tandem-sim/tandem/internal/base/traceparent"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// maxIdleOutbox is the bytes that an outbox keeps for the next Flush.
const maxIdleOutbox = 64 << 10

// Outbox gathers the packets of one Flush, in memory that the next uses again.
type Outbox struct {
	// From is the sender of all the packets.
	From string
	// Limit is the most bytes that the broker takes, or 0.
	Limit int

	bounds  bounds
	scratch msgpack.Writer
	fields  []ets.Field
	packets []Packet
	data    []byte // of all the packets
}

// Post adds a packet for a node, or for CoordinatorName.
func (o *Outbox) Post(to string, body Body) {
	o.scratch.Reset()
	o.scratch.Int(int64(body.kind()))
	o.bounds.packetSize = PacketSize(o.Limit)
	body.code(codec{w: &o.scratch, bounds: &o.bounds})
	o.add(Packet{To: to}, append(o.data, o.scratch.Data()...))
}

// PostMessages adds as few packets as will hold the messages.
func (o *Outbox) PostMessages(to string, messages Messages) {
	for len(messages) > 0 {
		o.Post(to, &messages)
	}
}

// PostSpans adds as few packets as will hold the spans.
func (o *Outbox) PostSpans(to string, spans Spans) {
	for len(spans) > 0 {
		o.Post(to, &spans)
	}
}

// PostTransfer adds a transfer in its public form.
func (o *Outbox) PostTransfer(m Message, clock ets.Clock) {
	entityType := m.Entity.Type()
	t := ets.Transfer{
		Entity: entityType.Name, Source: m.Edge.From.Name, Destination: m.Edge.To.Name,
		Link: m.Edge.Index, Sequence: m.Sequence, TicksPerUnit: clock.TicksPerUnit,
		Created: m.Entity.Created, Departure: m.Sent, Arrival: ets.Time(m.Due.Ticks), Microstep: m.Due.Microstep,
		Promise: ets.Time(m.Quiet.Ticks), PromiseMicrostep: m.Quiet.Microstep,
		Attributes: o.fields[:0],
	}
	for i, attribute := range entityType.Attributes {
		t.Attributes = append(t.Attributes, ets.Field{Name: attribute.Name, Value: m.Entity.At(i)})
	}
	o.fields = t.Attributes
	o.add(Packet{To: t.Destination, Entity: t.Entity, Trace: traceparent.IfSampled(m.Entity.Trace)}, t.Append(o.data))
}

// add takes a packet whose data has been appended to that of the others.
func (o *Outbox) add(packet Packet, data []byte) {
	packet.From, packet.Data = o.From, data[len(o.data):len(data):len(data)]
	o.packets, o.data = append(o.packets, packet), data
}

// Take empties the outbox. The packets are valid until the next is posted.
func (o *Outbox) Take() []Packet {
	packets := o.packets
	if o.packets, o.data = o.packets[:0], o.data[:0]; cap(o.data) > maxIdleOutbox {
		o.packets, o.data = nil, nil
	}
	return packets
}
