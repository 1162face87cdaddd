package protocol

import (
	"errors"
	"fmt"
	"slices"

	"github.com/tandem-sim/tandem/internal/base/msgpack"
	"github.com/tandem-sim/tandem/internal/base/traceparent"
	"github.com/tandem-sim/tandem/internal/core/kernel"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// Decoder reads what one node, or the coordinator, is sent and has stored. It
// checks all that they rely on.
type Decoder struct {
	bounds
	reader        *msgpack.Reader
	transferEdges map[transferKey]*plan.Edge
	lastTransfer  ets.Transfer // whose memory is used again
}

// NewDecoder returns the decoder of a node, or for nil that of the coordinator.
func NewDecoder(p *plan.Plan, node *plan.Node) *Decoder {
	d := &Decoder{bounds: boundsOf(p, node), reader: msgpack.NewReader(nil), transferEdges: map[transferKey]*plan.Edge{}}
	for slot := range d.ins {
		if edge := node.In[slot]; edge.Kind == plan.Transfer {
			d.transferEdges[transferKey{edge.From.Name, edge.Index}] = edge
		}
	}
	return d
}

func (d *Decoder) open(data []byte) codec {
	d.reader.Reset(data)
	return codec{r: d.reader, bounds: &d.bounds}
}

// Decode reads any packet but a transfer.
func (d *Decoder) Decode(packet Packet) (Body, error) {
	c, from := d.open(packet.Data), d.plan.Node(packet.From)
	body, err := d.expect(kind(c.r.Int()), packet.From, from)
	if err != nil {
		return nil, err
	}
	if d.node == nil {
		sender := boundsOf(d.plan, from)
		c.bounds = &sender
	}
	body.code(c)
	if err := c.r.Close(); err != nil {
		return nil, err
	}
	if d.isOnAnothersEdge(body, from) {
		return nil, errors.New("it is on another node's edge")
	}
	return body, nil
}

// maxStrangersName keeps the subject of a refusal within what a broker accepts.
const maxStrangersName = 256

// expect returns an empty body of a kind, if this sender may send one here.
func (d *Decoder) expect(k kind, name string, from *plan.Node) (Body, error) {
	allowed, way := []kind{messagesKind, promiseKind}, "comes from there"
	switch {
	case d.node == nil && k == joinKind && (from != nil || len(name) <= maxStrangersName):
		return new(Join), nil
	case d.node != nil && name == CoordinatorName:
		allowed, way = []kind{grantKind, welcomeKind, rollCallKind, stopKind}, "comes from the coordinator"
	case from == nil:
		return nil, errors.New("its sender is not in the federation")
	case d.node == nil:
		allowed, way = []kind{reportKind, failureKind, goodbyeKind}, "goes to the coordinator"
	case k == spansKind && from.Kind == plan.Variable, k == readKind && d.node.Kind == plan.Variable:
		allowed = []kind{k}
	}
	if !slices.Contains(allowed, k) {
		return nil, fmt.Errorf("no packet of kind %d %s", k, way)
	}
	return emptyBodies[k](), nil
}

var emptyBodies = [...]func() Body{
	stopKind: empty[Stop], welcomeKind: empty[Welcome], rollCallKind: empty[RollCall], grantKind: empty[Grant],
	reportKind: empty[Report], failureKind: empty[Failure], goodbyeKind: empty[Goodbye],
	messagesKind: empty[Messages], promiseKind: empty[Promise], readKind: empty[Read], spansKind: empty[Spans],
}

func empty[T any]() Body { return any(new(T)).(Body) }

func (d *Decoder) isOnAnothersEdge(body Body, from *plan.Node) bool {
	switch body := body.(type) {
	case *Messages:
		return slices.ContainsFunc(*body, func(m Message) bool { return m.Edge.From != from })
	case *Promise:
		return d.node.In[body.Slot].From != from
	default:
		return false
	}
}

type transferKey struct {
	source string
	link   int
}

// Transfer reads a packet that names an entity.
func (d *Decoder) Transfer(packet Packet) (Message, error) {
	t := &d.lastTransfer
	if err := t.Decode(packet.Data); err != nil {
		return Message{}, err
	}
	edge := d.transferEdges[transferKey{packet.From, t.Link}]
	if edge == nil || t.Source != packet.From || t.Destination != d.node.Name {
		return Message{}, fmt.Errorf("link %d does not lead from there to here", t.Link)
	}
	entityType := d.plan.Links[t.Link].Entity
	if t.Entity != entityType.Name || t.Departure < 0 || t.Arrival < t.Departure || t.Microstep < 0 {
		return Message{}, errors.New("its entity or times do not fit its link")
	}
	m := &kernel.Message{
		Edge: edge, Sequence: t.Sequence, Sent: t.Departure,
		Due: lbts.Tag{Ticks: int64(t.Arrival), Microstep: t.Microstep}, Entity: entityType.New(t.Created),
	}
	m.Entity.Trace = traceparent.IfSampled(packet.Trace)
	for _, field := range t.Attributes {
		if err := m.Entity.Set(field.Name, field.Value); err != nil {
			return Message{}, err
		}
	}
	return Message{m, Pledge{Quiet: lbts.Tag{Ticks: int64(t.Promise), Microstep: t.PromiseMicrostep}}}, nil
}

// Interruption returns the error in a packet that ends a node's life before the
// run is complete. It lets a caller interrupt a model that is stuck in a step.
func Interruption(packet Packet, instance int64) error {
	r := msgpack.NewReader(packet.Data)
	if packet.From != CoordinatorName || kind(r.Int()) != stopKind {
		return nil
	}
	var s Stop
	if s.code(codec{r: r}); r.Close() == nil && s.IsFor(instance) {
		return s.Outcome()
	}
	return nil
}
