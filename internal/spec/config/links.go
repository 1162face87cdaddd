package config

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/tandem-sim/tandem/internal/spec/blockmodel"
	"github.com/tandem-sim/tandem/internal/spec/decode"
	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/internal/spec/yamlfile"
	"github.com/tandem-sim/tandem/pkg/ets"
)

func (l *loader) readLinks(section *yamlfile.Node) {
	if section == nil || section.Null() {
		return
	}
	if section.Kind != yamlfile.List {
		l.Fail(section, "links must be a list, not "+section.String(), `start each link with "- "`)
		l.strayLink = true
	}
	for _, item := range section.Items {
		l.readLink(l.Record(item, item, "a link", linkKeys))
	}
}

func (l *loader) readLink(keys yamlfile.Record) {
	link := &Link{Travel: value.Literal(0.0)}
	l.out.Links = append(l.out.Links, link)
	end := blockmodel.LinkEnd{Entity: l.Entities.Find(l.Reporter, keys.Need("entity", "part"), "entity")}
	sender := decode.Scope{HasEntity: true, Doubtful: end.Entity == nil}
	if end.Entity != nil {
		link.Entity = end.Entity.EntityType
		sender = decode.ScopeOf([]*decode.Entity{end.Entity})
	}
	var readable bool
	link.Bounded, readable = l.Boolean(keys.Get("bounded"), "bounded")
	end.Bounded, end.Unbounded = link.Bounded, !link.Bounded && (readable || keys.Get("bounded") == nil)

	receiver, from, to := sender, end, end
	if from.At = keys.Need("from", "Press.Out"); l.readEnd(from.At, "from", &link.From, &link.Exit) {
		l.addExit(link, &from)
		sender.Federate = new(l.federateOf(link.From).MemberName(link.From.Replica))
	}
	if to.At = keys.Need("to", "Paint.In"); l.readEnd(to.At, "to", &link.To, &link.Entry) {
		p := l.port(link.To, link.Entry)
		p.Entries = append(p.Entries, &to)
		l.checkDirection(link.To, p, to.At)
		receiver.Federate = new(l.federateOf(link.To).MemberName(link.To.Replica))
	}
	if sender.Federate != nil && receiver.Federate != nil {
		l.couple(keys.Owner, l.size(link.From), l.size(link.To))
	}
	link.Priority = l.Typed(keys.Get("priority"), "priority", []ets.DataType{decode.FloatType}, receiver)
	l.readTravel(link, keys, sender)
	l.readPick(link, keys, sender, receiver.Federate != nil)
	from.Pick = link.Pick
}

// readEnd reads "federate.port".
func (l *loader) readEnd(n *yamlfile.Node, key string, member *Member, port *string) bool {
	text, ok := l.Text(n, key)
	federate, name, dotted := strings.Cut(text, ".")
	if ok && (!dotted || name == "") {
		l.Fail(n, fmt.Sprintf("%s must name a federate and a block, not %s", key, n), "write it as in Press.Out")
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
	l.CheckBlockName(n, name)
	return true
}

func (l *loader) port(m Member, name string) *blockmodel.Port {
	ports := &l.federateOf(m).ports
	if ports.ByName[name] == nil {
		ports.Add(name, &blockmodel.Port{})
	}
	return ports.ByName[name]
}

func (l *loader) addExit(link *Link, end *blockmodel.LinkEnd) {
	p, senders := l.port(link.From, link.Exit), l.federateOf(link.From).senders
	if senders[link.Exit] == nil {
		senders[link.Exit] = memberSet{}
	} else if senders[link.Exit].overlaps(link.From) {
		l.Fail(end.At, fmt.Sprintf("exit %s already has a link", end.At), "an exit has exactly one link: add an exit for each destination")
		return
	}
	senders[link.Exit].add(link.From)
	p.Exits = append(p.Exits, end)
	l.checkDirection(link.From, p, end.At)
}

// unlinked names the federate, or its first replica, at which an exit has no link.
func (f *federateInfo) unlinked(exit string) (name string, found bool) {
	senders := f.senders[exit]
	if f.sizeInDoubt || senders == nil || senders[f.index][AllReplicas] {
		return f.Name, !f.sizeInDoubt && senders == nil
	}
	for replica := range f.MaxReplicas {
		if !senders.overlaps(Member{f.index, replica}) {
			return f.MemberName(replica), true
		}
	}
	return "", false
}

// checkDirection is for the federates that have no blocks to say which way a port faces.
func (l *loader) checkDirection(m Member, p *blockmodel.Port, at *yamlfile.Node) {
	if len(p.Exits) > 0 && len(p.Entries) > 0 && !l.federateOf(m).isBlockModel() {
		l.Fail(at, at.String()+" is used as both an entry and an exit", "give the two ports different names")
	}
}

func (l *loader) readTravel(link *Link, keys yamlfile.Record, sender decode.Scope) {
	if n := keys.Get("travel"); n != nil {
		link.Travel = l.Duration(n, "travel", sender)
	}
	claim, claimed := l.Ticks(keys.Get("lookahead"), "lookahead")
	if link.Travel == nil {
		return
	}
	least := l.out.Clock.Ticks(link.Travel.Least())
	if link.Lookahead = least; claimed {
		link.Lookahead = claim
	}
	if _, literal := link.Travel.Constant(); literal && claim > least && sender.Federate != nil && l.federateOf(link.From).isBlockModel() {
		l.Warn(keys.Get("lookahead"), fmt.Sprintf("lookahead is above the travel of %s, so the first transfer will stop the run", l.out.Clock.Format(least)),
			"lower it, or leave it out")
	}
}

func (l *loader) readPick(link *Link, keys yamlfile.Record, sender decode.Scope, hasReceiver bool) {
	if !hasReceiver || l.federateOf(link.To).sizeInDoubt {
		return
	}
	receiver, n := l.federateOf(link.To), keys.Get("pick")
	switch {
	case !receiver.Replicated || link.To.Replica != AllReplicas:
		keys.Forbid("pick", "is only for a link to all the replicas of a federate")
	case n == nil:
		if receiver.MaxReplicas > 1 {
			l.Fail(keys.Get("to"), fmt.Sprintf(`%s has replicas, so the link needs "pick"`, yamlfile.Quote(receiver.Name)),
				fmt.Sprintf("add pick: random or an expression that gives the index, or name one replica, as in %s", receiver.MemberName(0)))
		}
	case strings.EqualFold(n.Text, "random"):
		link.PickRandom = true
		if sender.Federate != nil && link.From.Federate == link.To.Federate && receiver.MaxReplicas == 1 {
			l.Fail(n, "random never picks the sender, and there is no other replica", "add replicas, or write pick: 0")
		}
	default:
		link.Pick = l.Formula(n, "pick", value.Number, sender, "random")
		if index, err := strconv.Atoi(strings.TrimPrefix(n.Text, "=")); err == nil && (index < 0 || index >= receiver.MaxReplicas) {
			l.Fail(n, fmt.Sprintf("%s has no replica %d", yamlfile.Quote(receiver.Name), index), fmt.Sprintf("pick from 0 to %d", receiver.MaxReplicas-1))
		}
	}
}
