package jsonline

import (
	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// WithSetup adds to a reply what the answer to hello says of the federation.
func WithSetup(reply Object, setup *port.Setup) Object {
	entities, exits, entries, resources := []Object{}, []Object{}, []Object{}, []Object{}
	for _, declared := range setup.Entities {
		attributes := []Object{}
		for _, attribute := range declared.Attributes {
			attributes = append(attributes, Object{"name": attribute.Name, "type": attribute.Type.String(), "kind": attribute.Type.Kind().String()})
		}
		entities = append(entities, Object{"name": declared.Name, "attributes": attributes})
	}
	for _, exit := range setup.Exits {
		exits = append(exits, WithTime(Object{"name": exit.Name, "entity": exit.Entity, "bounded": exit.Bounded}, "lookahead", setup.Clock, exit.Lookahead))
	}
	for _, entry := range setup.Entries {
		entries = append(entries, Object{"name": entry.Name, "bounded": entry.Bounded})
	}
	for _, resource := range setup.Resources {
		resources = append(resources, Object{"name": resource.Name, "capacity": resource.Capacity})
	}
	reply["name"], reply["replica"], reply["seed"] = setup.Name, setup.Replica, setup.Seed
	reply["unit"], reply["ticks_per_unit"], reply["max_microsteps"] = setup.Clock.Unit, setup.Clock.TicksPerUnit, setup.MaxMicrosteps
	reply["entities"], reply["exits"], reply["entries"], reply["resources"] = entities, exits, entries, resources
	reply["incoming_events"], reply["traced"] = append([]string{}, setup.IncomingEvents...), setup.Traced
	WithTime(reply, "start", setup.Clock, setup.Start)
	WithTime(reply, "warmup", setup.Clock, max(setup.Warmup, setup.Start))
	return WithTime(reply, "end", setup.Clock, setup.End)
}

// Setup reads what WithSetup wrote.
func (f Fields) Setup() port.Setup {
	setup := port.Setup{
		Name: f.Text("name"), Replica: int(f.Integer("replica")), Seed: f.Integer("seed"), MaxMicrosteps: f.Integer("max_microsteps"),
		Clock: ets.Clock{Unit: f.Text("unit"), TicksPerUnit: f.Integer("ticks_per_unit")},
		Start: ets.Time(f.Integer("start_ticks")), Warmup: ets.Time(f.Integer("warmup_ticks")), End: ets.Time(f.Integer("end_ticks")),
		IncomingEvents: f.Texts("incoming_events"), Traced: f.Flag("traced"),
	}
	for _, entity := range f.Objects("entities") {
		declared := &ets.EntityType{Name: entity.Text("name")}
		for _, attribute := range entity.Objects("attributes") {
			dataType, known := ets.LookupDataType(attribute.Text("type"))
			if !known {
				f.Failf("this version of the package does not know the type %.60q", attribute.Text("type"))
			}
			declared.Attributes = append(declared.Attributes, ets.Attribute{Name: attribute.Text("name"), Type: dataType})
		}
		setup.Entities = append(setup.Entities, declared)
	}
	for _, exit := range f.Objects("exits") {
		setup.Exits = append(setup.Exits, port.Exit{
			Name: exit.Text("name"), Entity: exit.Text("entity"), Lookahead: ets.Time(exit.Integer("lookahead_ticks")), Bounded: exit.Flag("bounded"),
		})
	}
	for _, entry := range f.Objects("entries") {
		setup.Entries = append(setup.Entries, port.Entry{Name: entry.Text("name"), Bounded: entry.Flag("bounded")})
	}
	return setup
}
