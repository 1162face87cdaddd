package config

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// port is an exit or an entry as the links know it.
type port struct {
	exits, entries []linkEnd
	// senders holds the replicas whose exit has a link.
	senders memberSet
	// bounded is set if any link from the exit is.
	bounded bool
}

// linkEnd is the "from" or "to" of one link.
type linkEnd struct {
	at     *node
	entity *entityInfo // nil after a mistake
	// Both of these are false if "bounded" could not be read.
	bounded, unbounded bool
}

func (l *loader) readLinks(section *node) {
	if section == nil || section.null() {
		return
	}
	if section.kind != list {
		l.fail(section, "links must be a list, not "+section.String(), `start each link with "- "`)
		l.strayLink = true
	}
	for _, item := range section.items {
		l.readLink(l.record(item, item, "a link", linkKeys))
	}
}

func (l *loader) readLink(keys record) {
	link := &Link{Travel: value.Literal(0.0)}
	l.out.Links = append(l.out.Links, link)
	end := linkEnd{entity: l.entities.find(l.reporter, keys.need("entity", "part"), "entity")}
	sender := scope{hasEntity: true, doubtful: end.entity == nil}
	if end.entity != nil {
		link.Entity = end.entity.EntityType
		sender = scopeOf([]*entityInfo{end.entity})
	}
	var readable bool
	link.Bounded, readable = l.boolean(keys.get("bounded"), "bounded")
	end.bounded, end.unbounded = link.Bounded, !link.Bounded && (readable || keys.get("bounded") == nil)

	receiver := sender
	if end.at = keys.need("from", "Press.Out"); l.readEnd(end.at, "from", &link.From, &link.Exit) {
		l.addExit(link, end)
		sender.member = &link.From
	}
	if end.at = keys.need("to", "Paint.In"); l.readEnd(end.at, "to", &link.To, &link.Entry) {
		p := l.port(link.To, link.Entry)
		p.entries = append(p.entries, end)
		l.checkDirection(link.To, p, end.at)
		receiver.member = &link.To
	}
	if sender.member != nil && receiver.member != nil {
		l.couple(keys.owner, l.size(link.From), l.size(link.To))
	}
	link.Priority = l.typed(keys.get("priority"), "priority", []ets.DataType{floatType}, receiver)
	l.readTravel(link, keys, sender)
	l.readPick(link, keys, sender, receiver.member != nil)
}

// readEnd reads "federate.port".
func (l *loader) readEnd(n *node, key string, member *Member, port *string) bool {
	text, ok := l.text(n, key)
	federate, name, dotted := strings.Cut(text, ".")
	if ok && (!dotted || name == "") {
		l.fail(n, fmt.Sprintf("%s must name a federate and a block, not %s", key, n), "write it as in Press.Out")
		ok = false
	}
	if ok {
		*member, ok = l.member(n, federate)
	}
	if !ok {
		l.strayLink = true
		return false
	}
	*port = name
	l.checkBlockName(n, name)
	return true
}

func (l *loader) port(m Member, name string) *port {
	ports := &l.federateOf(m).ports
	if ports.byName[name] == nil {
		ports.add(name, &port{senders: memberSet{}})
	}
	return ports.byName[name]
}

func (l *loader) addExit(link *Link, end linkEnd) {
	p := l.port(link.From, link.Exit)
	if p.senders.overlaps(link.From) {
		l.fail(end.at, fmt.Sprintf("exit %s already has a link", end.at), "an exit has exactly one link: add an exit for each destination")
		return
	}
	p.senders.add(link.From)
	p.exits, p.bounded = append(p.exits, end), p.bounded || end.bounded
	l.checkDirection(link.From, p, end.at)
}

// checkDirection is for the federates that have no blocks to say which way a port faces.
func (l *loader) checkDirection(m Member, p *port, at *node) {
	if len(p.exits) > 0 && len(p.entries) > 0 && !l.federateOf(m).isBlockModel() {
		l.fail(at, at.String()+" is used as both an entry and an exit", "give the two ports different names")
	}
}

func (l *loader) readTravel(link *Link, keys record, sender scope) {
	if n := keys.get("travel"); n != nil {
		link.Travel = l.duration(n, "travel", sender)
	}
	claim, claimed := l.ticks(keys.get("lookahead"), "lookahead")
	if link.Travel == nil {
		return
	}
	least := l.out.Clock.Ticks(link.Travel.Least())
	if link.Lookahead = least; claimed {
		link.Lookahead = claim
	}
	if _, literal := link.Travel.Constant(); literal && claim > least && sender.member != nil && l.federateOf(link.From).isBlockModel() {
		l.warn(keys.get("lookahead"), fmt.Sprintf("lookahead is above the travel of %s, so the first transfer will stop the run", l.out.Clock.Format(least)),
			"lower it, or leave it out")
	}
}

func (l *loader) readPick(link *Link, keys record, sender scope, hasReceiver bool) {
	if !hasReceiver || l.federateOf(link.To).sizeInDoubt {
		return
	}
	receiver, n := l.federateOf(link.To), keys.get("pick")
	switch {
	case !receiver.Replicated || link.To.Replica != AllReplicas:
		keys.forbid("pick", "is only for a link to all the replicas of a federate")
	case n == nil:
		if receiver.MaxReplicas > 1 {
			l.fail(keys.get("to"), fmt.Sprintf(`%s has replicas, so the link needs "pick"`, quote(receiver.Name)),
				fmt.Sprintf("add pick: random or an expression that gives the index, or name one replica, as in %s", receiver.MemberName(0)))
		}
	case strings.EqualFold(n.text, "random"):
		link.PickRandom = true
		if sender.member != nil && link.From.Federate == link.To.Federate && receiver.MaxReplicas == 1 {
			l.fail(n, "random never picks the sender, and there is no other replica", "add replicas, or write pick: 0")
		}
	default:
		link.Pick = l.formula(n, "pick", value.Number, sender, "random")
		if index, err := strconv.Atoi(strings.TrimPrefix(n.text, "=")); err == nil && (index < 0 || index >= receiver.MaxReplicas) {
			l.fail(n, fmt.Sprintf("%s has no replica %d", quote(receiver.Name), index), fmt.Sprintf("pick from 0 to %d", receiver.MaxReplicas-1))
		}
	}
}
