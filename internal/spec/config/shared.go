package config

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tandem-sim/tandem/internal/spec/decode"
	"github.com/tandem-sim/tandem/internal/spec/yamlfile"
)

func (l *loader) readShared(section yamlfile.Pair) {
	shared := l.Record(section.Key, section.Value, "shared", sharedKeys)
	each := func(things *yamlfile.Catalogue[*decode.Shared], kind string, keys []string, read func(*decode.Shared, yamlfile.Record)) {
		things.Unreadable = shared.Broken
		for _, declared := range things.Declarations(l.Reporter, shared.Get(kind+"s"), kind+"s", yamlfile.MaxValues) {
			info := &decode.Shared{Kind: kind, Name: declared.Key.Text, Roles: map[string]func(string) bool{}}
			things.Add(info.Name, info)
			read(info, l.Record(declared.Key, declared.Value, kind+" "+declared.Key.String(), keys))
		}
	}
	each(&l.Resources, "resource", resourceKeys, l.readResource)
	each(&l.Events, "event", eventKeys, l.readEvent)
	each(&l.Variables, "variable", variableKeys, l.readVariable)
}

func (l *loader) readResource(info *decode.Shared, keys yamlfile.Record) {
	l.CheckLabel(keys.Owner, info.Name, "a resource")
	n, resource := keys.Need("capacity", "1"), &Resource{Name: info.Name}
	resource.Capacity, resource.Schedule = l.Staffing(n, "capacity", func() int { return l.Count(n, "capacity") })
	info.Capacity, info.Scheduled, resource.Users = resource.Capacity, resource.Schedule != nil, l.role(info, keys, "users")
	l.out.Resources = append(l.out.Resources, resource)
}

func (l *loader) readEvent(info *decode.Shared, keys yamlfile.Record) {
	l.CheckLabel(keys.Owner, info.Name, "an event")
	event := &Event{Name: info.Name, Senders: l.role(info, keys, "senders"), Receivers: l.role(info, keys, "receivers")}
	event.Notice, _ = l.Ticks(keys.Get("notice"), "notice")
	l.couple(keys.Owner, l.size(event.Senders...), l.size(event.Receivers...))
	l.out.Events = append(l.out.Events, event)
}

func (l *loader) readVariable(info *decode.Shared, keys yamlfile.Record) {
	l.CheckIdentifier(keys.Owner, "a variable")
	if initial := keys.Need("initial", "0"); initial != nil && initial.Null() {
		l.Fail(initial, "initial has no value", `it gives the variable its type: write 0, 0.0, "", false, [] or {}`)
	} else if initial != nil {
		info.Initial = l.Untyped(initial)
	}
	variable := &Variable{Name: info.Name, Initial: info.Initial, Method: Auto}
	variable.Writers, variable.Readers = l.role(info, keys, "writers"), l.role(info, keys, "readers")
	if name, ok := l.Text(keys.Get("method"), "method"); ok {
		if i := slices.IndexFunc(methods, func(m string) bool { return strings.EqualFold(m, name) }); i >= 0 {
			variable.Method = Method(methods[i])
		} else {
			l.Unknown(keys.Get("method"), "method", name, methods)
		}
	}
	l.couple(keys.Owner, l.size(variable.Writers...), l.size(variable.Readers...))
	l.out.Variables = append(l.out.Variables, variable)
}

// role reads a list of federates. A variable may go without readers, to be seen only in the results.
func (l *loader) role(info *decode.Shared, keys yamlfile.Record, role string) (members []Member) {
	n := keys.Get(role)
	if role != "readers" {
		n = keys.Need(role, "[A, B]")
	}
	set, sound := memberSet{}, n != nil || role == "readers" && !keys.Broken
	for _, item := range yamlfile.OneOrMany(n) {
		var m Member
		name, ok := l.Text(item, "a federate in "+role)
		if ok {
			m, ok = l.member(item, name)
		}
		switch {
		case !ok:
			sound = false
		case set.overlaps(m):
			l.Fail(item, fmt.Sprintf("%s is among the %s twice", item, role), "list it once; a federate's name covers all its replicas")
		default:
			set.add(m)
			members = append(members, m)
		}
	}
	if sound {
		info.Roles[role] = func(federate string) bool {
			m, _ := l.member(n, federate)
			return set.overlaps(m)
		}
	}
	return members
}
