package hla

import (
	"bytes"

	"github.com/tandem-sim/tandem/internal/base/collections"
	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/host/hla/encoding"
	"github.com/tandem-sim/tandem/internal/host/hla/fedpro"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// outputs makes a federate's acts into calls on its port. A transfer carries its stamp,
// but a write takes effect at once and a firing after its notice, so those wait for their step.
type outputs struct {
	agenda collections.Heap[scheduled]
	count  int64
	// known has the value of each variable that the federate last wrote or was told of.
	known map[*class][]byte
}

type scheduled struct {
	act
	at    ets.Time
	order int64
}

func (s scheduled) Before(other scheduled) bool {
	return s.at < other.at || s.at == other.at && s.order < other.order
}

func (o *outputs) next() ets.Time {
	if o.agenda.Len() == 0 {
		return ets.Never
	}
	return o.agenda.First().at
}

func (o *outputs) take(p port.Port, acts []act) error {
	for _, a := range acts {
		s := scheduled{a, a.stamp - a.class.delay, o.count}
		if o.count++; a.class.isTransfer() {
			s.at = p.Now()
		}
		o.agenda.Push(s)
	}
	return o.actNow(p)
}

func (o *outputs) actNow(p port.Port) (err error) {
	for err == nil && o.next() <= p.Now() {
		switch a := o.agenda.Pop(); {
		case a.class.isTransfer():
			if a.isNew {
				a.entity.Created = p.Now()
			}
			err = p.Send(a.class.Links[0].Exit, a.entity, a.stamp)
		case a.class.Event != nil:
			err = p.Fire(a.class.Event.Name)
		default:
			o.learn(a.class, a.value)
			err = p.Write(a.class.Variable.Name, a.value)
		}
	}
	return err
}

// learn returns a variable's value as the federate has it, and whether that is news.
func (o *outputs) learn(c *class, value any) (encoded []byte, isNews bool) {
	if o.known == nil {
		o.known = map[*class][]byte{}
	}
	encoded, before := encoding.Append(nil, c.valueType, value), o.known[c]
	o.known[c] = encoded
	return encoded, !bytes.Equal(encoded, before)
}

// readChanges reads each variable that the federate subscribes to, as nothing announces a write.
func (o *outputs) readChanges(p port.Port, s *som, subscribed map[*class]bool) (changes []delivery, err error) {
	for _, c := range s.objects.classes {
		if !subscribed[c] {
			continue
		}
		value, err := p.Read(c.Variable.Name)
		if err != nil {
			return nil, err
		}
		if encoded, isNews := o.learn(c, value); isNews {
			changes = append(changes, newDelivery(fedpro.ReflectAttributeValuesWithTime, discovered(c).handle(), c, encoded, nil))
		}
	}
	return changes, nil
}
