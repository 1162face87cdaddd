package config

import (
	"fmt"
	"slices"
	"strings"
)

// sharedInfo is a shared resource, event or variable.
type sharedInfo struct {
	kind, name string
	// roles holds the members of each list, such as "readers". A list with a
	// mistake in it is left out, and then admits everybody.
	roles map[string]memberSet

	capacity int // of a resource; 0 after a mistake
	initial  any // of a variable; nil after a mistake
}

func (s *sharedInfo) admits(role string, m Member) bool {
	members, sound := s.roles[role]
	return !sound || members.overlaps(m)
}

// checkRole reports a federate that uses a shared thing without being listed for it.
func (l *loader) checkRole(at *node, s *sharedInfo, role string, m Member) {
	if !s.admits(role, m) {
		name := quote(l.out.Federates[m.Federate].MemberName(m.Replica))
		l.fail(at, fmt.Sprintf("%s is not among the %s of %s %s", name, role, s.kind, quote(s.name)),
			fmt.Sprintf("add %s to shared.%ss.%s.%s", name, s.kind, s.name, role))
	}
}

func (l *loader) readShared(section pair) {
	shared := l.record(section.key, section.value, "shared", sharedKeys)
	each := func(things *catalogue[*sharedInfo], kind string, keys []string, read func(*sharedInfo, record)) {
		things.unreadable = shared.broken
		for _, declared := range things.declarations(l.reporter, shared.get(kind+"s"), kind+"s", maxValues) {
			info := &sharedInfo{kind: kind, name: declared.key.text, roles: map[string]memberSet{}}
			things.add(info.name, info)
			read(info, l.record(declared.key, declared.value, kind+" "+declared.key.String(), keys))
		}
	}
	each(&l.resources, "resource", resourceKeys, l.readResource)
	each(&l.events, "event", eventKeys, l.readEvent)
	each(&l.variables, "variable", variableKeys, l.readVariable)
}

func (l *loader) readResource(info *sharedInfo, keys record) {
	l.checkLabel(keys.owner, info.name, "a resource")
	info.capacity = l.count(keys.need("capacity", "1"), "capacity")
	l.out.Resources = append(l.out.Resources, &Resource{Name: info.name, Capacity: info.capacity, Users: l.role(info, keys, "users")})
}

func (l *loader) readEvent(info *sharedInfo, keys record) {
	l.checkLabel(keys.owner, info.name, "an event")
	event := &Event{Name: info.name, Senders: l.role(info, keys, "senders"), Receivers: l.role(info, keys, "receivers")}
	event.Notice, _ = l.ticks(keys.get("notice"), "notice")
	l.couple(keys.owner, l.size(event.Senders...), l.size(event.Receivers...))
	l.out.Events = append(l.out.Events, event)
}

func (l *loader) readVariable(info *sharedInfo, keys record) {
	l.checkIdentifier(keys.owner, "a variable")
	if initial := keys.need("initial", "0"); initial != nil && initial.null() {
		l.fail(initial, "initial has no value", `it gives the variable its type: write 0, 0.0, "", false, [] or {}`)
	} else if initial != nil {
		info.initial = l.untyped(initial)
	}
	variable := &Variable{Name: info.name, Initial: info.initial, Method: Auto}
	variable.Writers, variable.Readers = l.role(info, keys, "writers"), l.role(info, keys, "readers")
	if name, ok := l.text(keys.get("method"), "method"); ok {
		if i := slices.IndexFunc(methods, func(m Method) bool { return strings.EqualFold(string(m), name) }); i >= 0 {
			variable.Method = methods[i]
		} else {
			l.unknown(keys.get("method"), "method", name, asStrings(methods))
		}
	}
	l.couple(keys.owner, l.size(variable.Writers...), l.size(variable.Readers...))
	l.out.Variables = append(l.out.Variables, variable)
}

// role reads a list of federates. A variable may go without readers, to be seen only in the results.
func (l *loader) role(info *sharedInfo, keys record, role string) (members []Member) {
	n := keys.get(role)
	if role != "readers" {
		n = keys.need(role, "[A, B]")
	}
	set, sound := memberSet{}, n != nil || role == "readers" && !keys.broken
	for _, item := range oneOrMany(n) {
		var m Member
		name, ok := l.text(item, "a federate in "+role)
		if ok {
			m, ok = l.member(item, name)
		}
		switch {
		case !ok:
			sound = false
		case set.overlaps(m):
			l.fail(item, fmt.Sprintf("%s is among the %s twice", item, role), "list it once; a federate's name covers all its replicas")
		default:
			set.add(m)
			members = append(members, m)
		}
	}
	if sound {
		info.roles[role] = set
	}
	return members
}
