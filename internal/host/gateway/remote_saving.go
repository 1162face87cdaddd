package gateway

import (
	"encoding/base64"
	"fmt"

	"github.com/tandem-sim/tandem/internal/base/snapshot"
	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// remoteVersion is that of the order of values in remote.code, which is a stored format.
const remoteVersion = 1

func (r *remote) save(next ets.Time) string {
	model, err := r.model.Save(r.handle)
	var data []byte
	if err == nil {
		data, err = snapshot.Write(remoteVersion, func(c *snapshot.Codec) { r.code(c, &next, &model) })
	}
	if err != nil {
		r.note(fmt.Errorf("in Save: %w", err))
	}
	return base64.StdEncoding.EncodeToString(data)
}

// resume restores the model, and goes to its next step as advance does.
func (r *remote) resume(state string) bool {
	var next ets.Time
	var model port.State
	data, err := base64.StdEncoding.DecodeString(state)
	if err == nil {
		err = snapshot.Read(data, remoteVersion, func(c *snapshot.Codec) { r.code(c, &next, &model) })
	}
	if err == nil {
		err = r.model.Restore(r.handle, model)
	}
	if err != nil {
		r.note(fmt.Errorf("restoring its checkpoint: %w", err))
	}
	return r.waitForStep(next)
}

// code has the inputs that the model has been sent and has yet to take.
func (r *remote) code(base *snapshot.Codec, next *ets.Time, model *port.State) {
	c := &port.EntityCodec{Codec: base, Types: r.setup.Entities}
	ticket := func(t *port.Ticket) { snapshot.Int(base, t) }
	snapshot.Int(base, next)
	snapshot.Slice(base, &r.events, func(event *string) { c.Text(event) })
	snapshot.Slice(base, &r.accepted, ticket)
	snapshot.Slice(base, &r.granted, ticket)
	snapshot.Slice(base, &r.arrivals, func(a *port.Arrival) {
		c.Text(&a.Entry, &a.From)
		c.Entity(&a.Entity)
	})
	snapshot.Map(base, r.offers, func(t *port.Ticket, entity **ets.Entity) {
		ticket(t)
		c.Entity(entity)
	})
	c.State(model)
}
