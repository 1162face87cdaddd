package gateway

import (
	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// withSetup adds to a reply what the answer to hello says of the federation.
func withSetup(reply object, setup *port.Setup) object {
	entities, exits, entries, resources := []object{}, []object{}, []object{}, []object{}
	for _, declared := range setup.Entities {
		attributes := []object{}
		for _, attribute := range declared.Attributes {
			attributes = append(attributes, object{"name": attribute.Name, "type": attribute.Type.String(), "kind": attribute.Type.Kind().String()})
		}
		entities = append(entities, object{"name": declared.Name, "attributes": attributes})
	}
	for _, exit := range setup.Exits {
		exits = append(exits, withTime(object{"name": exit.Name, "entity": exit.Entity, "bounded": exit.Bounded}, "lookahead", setup.Clock, exit.Lookahead))
	}
	for _, entry := range setup.Entries {
		entries = append(entries, object{"name": entry.Name, "bounded": entry.Bounded})
	}
	for _, resource := range setup.Resources {
		resources = append(resources, object{"name": resource.Name, "capacity": resource.Capacity})
	}
	reply["name"], reply["replica"], reply["seed"] = setup.Name, setup.Replica, setup.Seed
	reply["unit"], reply["ticks_per_unit"], reply["max_microsteps"] = setup.Clock.Unit, setup.Clock.TicksPerUnit, setup.MaxMicrosteps
	reply["entities"], reply["exits"], reply["entries"], reply["resources"] = entities, exits, entries, resources
	reply["incoming_events"], reply["traced"] = append([]string{}, setup.IncomingEvents...), setup.Traced
	withTime(reply, "start", setup.Clock, setup.Start)
	withTime(reply, "warmup", setup.Clock, max(setup.Warmup, setup.Start))
	return withTime(reply, "end", setup.Clock, setup.End)
}

// setup reads what withSetup wrote.
func (f fields) setup() port.Setup {
	setup := port.Setup{
		Name: f.text("name"), Replica: int(f.integer("replica")), Seed: f.integer("seed"), MaxMicrosteps: f.integer("max_microsteps"),
		Clock: ets.Clock{Unit: f.text("unit"), TicksPerUnit: f.integer("ticks_per_unit")},
		Start: ets.Time(f.integer("start_ticks")), Warmup: ets.Time(f.integer("warmup_ticks")), End: ets.Time(f.integer("end_ticks")),
		IncomingEvents: f.texts("incoming_events"), Traced: f.flag("traced"),
	}
	for _, entity := range f.objects("entities") {
		declared := &ets.EntityType{Name: entity.text("name")}
		for _, attribute := range entity.objects("attributes") {
			dataType, known := ets.LookupDataType(attribute.text("type"))
			if !known {
				f.failf("this version of the package does not know the type %.60q", attribute.text("type"))
			}
			declared.Attributes = append(declared.Attributes, ets.Attribute{Name: attribute.text("name"), Type: dataType})
		}
		setup.Entities = append(setup.Entities, declared)
	}
	for _, exit := range f.objects("exits") {
		setup.Exits = append(setup.Exits, port.Exit{
			Name: exit.text("name"), Entity: exit.text("entity"), Lookahead: ets.Time(exit.integer("lookahead_ticks")), Bounded: exit.flag("bounded"),
		})
	}
	for _, entry := range f.objects("entries") {
		setup.Entries = append(setup.Entries, port.Entry{Name: entry.text("name"), Bounded: entry.flag("bounded")})
	}
	return setup
}
