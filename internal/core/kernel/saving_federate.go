package kernel

import (
	"maps"
	"slices"

	"github.com/tandem-sim/tandem/internal/base/snapshot"
	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/core/record"
	"github.com/tandem-sim/tandem/internal/core/resource"
)

// code asks the model first and restores it last, so that it sees the parts as they were.
func (f *federate) code(c *Codec) {
	s := f.seat
	s.started, s.saving = true, true
	defer func() { s.saving = false }()
	var model port.State
	if !c.Reading() {
		var err error
		model, err = f.model.Save(f.handle)
		c.Fail(s.cause(err))
	}
	snapshot.Int(c.Codec, &s.setup.Start)
	snapshot.Int(c.Codec, &s.tickets)
	c.Tag(&f.own)
	snapshot.Int(c.Codec, &f.repeats)
	for _, part := range []interface{ code(*Codec) }{f.recorder, f.forecasts, f.exits, f.entries, f.events, f.claims, f.variables} {
		part.code(c)
	}
	if c.State(&model); c.Reading() && !c.Failed() {
		c.Fail(s.cause(f.model.Restore(f.handle, model)))
	}
}

func (c *Codec) ticket(t *port.Ticket) { snapshot.Int(c.Codec, t) }
func (c *Codec) text(text *string)     { c.Text(text) }

func (r *recorder) code(c *Codec) {
	c.Marshalled(r.digest)
	c.Bytes(&r.rows)
	snapshot.Map(c.Codec, r.ages, func(sink *string, pointer **ages) {
		c.Text(sink)
		seen := snapshot.New(c.Codec, pointer)
		seen.Code(c.Codec)
		seen.histogram.Code(c.Codec)
	})
	snapshot.Each(c.Codec, len(r.parts), func(i int) port.Statistics { return r.parts[i] }, r.Report, func(part *port.Statistics) {
		if c.Text(&part.Name, &part.Type); c.Reading() {
			part.Values = map[string]float64{}
		}
		snapshot.Map(c.Codec, part.Values, func(name *string, x *float64) {
			c.Text(name)
			c.Float(x)
		})
		if c.If(part.Levels != nil) {
			snapshot.Slice(c.Codec, &part.Levels, func(level *float64) { c.Float(level) })
			part.Levels = append([]float64{}, part.Levels...) // an empty list is not none
		}
	})
	snapshot.Slice(c.Codec, &r.waits, func(wait *record.Wait) {
		c.Text(&wait.Part)
		snapshot.Int(c.Codec, &wait.Since)
		snapshot.Slice(c.Codec, &wait.On, c.text)
	})
}

func (f *forecasts) code(c *Codec) {
	one := func(made *forecast) { snapshot.Int(c.Codec, &made.quiet, &made.reaction) }
	snapshot.Int(c.Codec, &f.declared.quiet, &f.firstInput)
	c.Bool(&f.current, &f.states)
	for slot := range f.exits {
		x := &f.exits[slot]
		if snapshot.Slice(c.Codec, &x.binding, one); c.If(x.stated != nil) {
			one(snapshot.New(c.Codec, &x.stated))
		}
	}
}

func (e *exits) code(c *Codec) {
	snapshot.Int(c.Codec, &e.departed)
	snapshot.Int(c.Codec, &e.withdrewAt)
	for _, x := range e.all {
		x.travel.Code(c.Codec)
		x.pick.Code(c.Codec)
		x.random.Code(c.Codec)
		snapshot.Int(c.Codec, &x.picked, &x.blocked)
		snapshot.Int(c.Codec, &x.Sent, &x.InTransit)
		snapshot.Int(c.Codec, &x.LeastTravel)
	}
	// Between steps, every offer that has been accepted has left.
	snapshot.Map(c.Codec, e.offers, func(ticket *port.Ticket, pointer **offer) {
		c.ticket(ticket)
		o, receiver := snapshot.New(c.Codec, pointer), 0
		if snapshot.OneOf(c.Codec, &o.exit, e.all); !c.Reading() {
			receiver = o.route.transfers.To.Replica
		}
		snapshot.Int(c.Codec, &receiver)
		c.Entity(&o.entity)
		c.Bool(&o.silent)
		o.ticket, o.route = *ticket, o.exit.routes[receiver]
	})
	snapshot.Queue(c.Codec, &e.accepted, func(pointer **offer) {
		o := snapshot.New(c.Codec, pointer)
		c.ticket(&o.ticket)
		c.Bool(&o.withdrawn)
	})
}

func (s *entries) code(c *Codec) {
	snapshot.Int(c.Codec, &s.taken, &s.unreceived)
	for _, declared := range s.setup.Entries {
		e := s.byName[declared.Name]
		snapshot.Int(c.Codec, &e.room, &e.reserved, &e.owed)
		snapshot.Slice(c.Codec, &e.waiting, c.input)
	}
	for _, link := range slices.Sorted(maps.Keys(s.links)) {
		s.links[link].priority.Code(c.Codec)
		snapshot.Int(c.Codec, &s.links[link].ranked)
	}
	snapshot.Queue(c.Codec, &s.arrived, c.input)
}

func (e *events) code(c *Codec) {
	snapshot.Map(c.Codec, e.fired, func(event *int, count *int64) {
		snapshot.Int(c.Codec, event)
		snapshot.Int(c.Codec, count)
	})
	snapshot.Queue(c.Codec, &e.happened, c.text)
}

func (c *claims) code(to *Codec) {
	snapshot.Int(to.Codec, &c.unanswered)
	snapshot.Int(to.Codec, &c.longestWait, &c.lastRelease, &c.withdrewAt)
	snapshot.Map(to.Codec, c.requests, func(ticket *port.Ticket, pointer **request) {
		to.ticket(ticket)
		r := snapshot.New(to.Codec, pointer)
		resource.CodeShares(to.Codec, &r.shares, len(c.arbiter.To.Resources))
		snapshot.Int(to.Codec, &r.since)
		to.Bool(&r.held)
	})
	snapshot.Queue(to.Codec, &c.granted, to.ticket)
}

func (s *variables) code(c *Codec) {
	for _, name := range slices.Sorted(maps.Keys(s.writable)) {
		w := s.writable[name]
		c.Tag(&w.at)
		snapshot.Slice(c.Codec, &w.writes, func(m **Message) { c.Message(w.edge, m) })
	}
}
