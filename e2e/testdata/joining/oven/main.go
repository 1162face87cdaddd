// Oven is the federate Relay as a Go model that holds parts, and can be saved.
package main

import (
	"encoding/json"
	"errors"

	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
)

func main() { handler.Main(new(oven)) }

type oven struct {
	parts []*ets.Entity
	due   []ets.Time
}

func (o *oven) Step(f *handler.Federate) (_ ets.Time, err error) {
	for ; len(o.due) > 0 && o.due[0] == f.Now(); o.parts, o.due = o.parts[1:], o.due[1:] {
		err = errors.Join(err, f.Send("Out", o.parts[0]))
	}
	for arrival := range f.Arrivals() {
		err = errors.Join(err, arrival.Entity.Set("weight", f.Stream("weight").Float64()))
		o.parts, o.due = append(o.parts, arrival.Entity), append(o.due, f.After(3))
	}
	if len(o.due) == 0 {
		return ets.Never, err
	}
	return o.due[0], err
}

func (o *oven) Save(*handler.Federate) (handler.State, error) {
	data, err := json.Marshal(o.due)
	return handler.State{Data: data, Entities: o.parts}, err
}

func (o *oven) Restore(_ *handler.Federate, s handler.State) error {
	o.parts = s.Entities
	return json.Unmarshal(s.Data, &o.due)
}
