package hla

import (
	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/host/hla/encoding"
	"github.com/tandem-sim/tandem/internal/host/hla/fedpro"
)

// inputs are those of one step.
type inputs struct {
	events   []string
	arrivals []port.Arrival
}

func (m *model) takeInputs() (taken inputs) {
	for event, ok := m.port.Event(); ok; event, ok = m.port.Event() {
		taken.events = append(taken.events, event)
	}
	for arrival, ok := m.port.Receive(); ok; arrival, ok = m.port.Receive() {
		taken.arrivals = append(taken.arrivals, arrival)
	}
	return taken
}

// delivery is a callback that lacks only its time.
type delivery callback

// deliveries are in Tandem's order, as HLA leaves that of one time open.
func (in inputs) deliveries(s *som, subscribed map[*class]bool) (all []delivery) {
	for _, event := range in.events {
		if c := s.byEvent[event]; subscribed[c] {
			all = append(all, newDelivery(fedpro.ReceiveInteractionWithTime, c.handle, c, nil, nil))
		}
	}
	for _, arrival := range in.arrivals {
		entity := arrival.Entity
		c := s.byArrival[arrivalKind{arrival.From, entity.Type().Name}]
		record := encoding.Record(encoding.Heading{EntityName: entity.Type().Name, Source: c.From.Name, Destination: c.To.Name}, entity)
		all = append(all, newDelivery(fedpro.ReceiveInteractionWithTime, c.handle, c, record, tagOf(entity)))
	}
	return all
}

// newDelivery is for an interaction of a class, or a reflection of an instance.
func newDelivery(kind fedpro.Callback, subject fedpro.Handle, c *class, value, tag []byte) delivery {
	var values message
	if c.Member != "" {
		values = values.With(1, message{}.WithHandle(1, memberHandle).With(2, value))
	}
	arguments := make(message, 0, 64+len(values)+len(tag)).WithHandle(1, subject).With(2, values).With(3, tag)
	return delivery{kind, arguments.WithHandle(4, reliable).WithHandle(5, handleOf(c.producer))}
}

func (d delivery) stamped(time moment) message {
	const timeStampOrder = 1
	return time.addTo(d.arguments, 7).WithNumber(8, timeStampOrder).WithNumber(9, timeStampOrder)
}
