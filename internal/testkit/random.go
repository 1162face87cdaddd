package testkit

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
)

type object = map[string]any

// RandomFederation returns the text of a small federation that is full of ties,
// cycles and zero delays, and mixes every kind of coupling. Its federates named
// "X..." are external, and run a Relay. Replicas can join late if growing is set.
func RandomFederation(seed uint64, growing bool) string { return generate(seed, growing, false) }

// LooseFederation is RandomFederation with long delays on most couplings, so that its federates can run far apart.
func LooseFederation(seed uint64) string { return generate(seed, false, true) }

func generate(seed uint64, growing, loose bool) string {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 1)), loose: loose, shared: map[string]object{"resources": {}, "events": {}, "variables": {}}}
	for i := range 1 + g.IntN(5) {
		f := &draft{name: fmt.Sprint("F", i), replicas: 1}
		if g.oneIn(6) {
			f.name, f.external = fmt.Sprint("X", i), true
		}
		if g.oneIn(4) || growing && i == 0 {
			f.replicas = 2 + g.IntN(2)
		}
		g.drafts = append(g.drafts, f)
	}
	g.zeroBias = g.IntN(4)
	for _, f := range g.drafts {
		g.addBlocks(f)
	}
	for range g.IntN(2*len(g.drafts) + 2) {
		g.addLink(pick(g, g.drafts...), pick(g, g.drafts...))
	}
	for i := range 2 {
		g.seldom(3, func() { g.addResource(fmt.Sprint("r", i)) })
		g.maybe(3, func() { g.addEvent(fmt.Sprint("e", i)) })
		g.maybe(3, func() { g.addVariable(fmt.Sprint("v", i)) })
	}
	federates := object{}
	for _, f := range g.drafts {
		federates[f.name] = g.finish(f, growing)
	}
	text, err := json.MarshalIndent(object{
		"name": "random", "seed": seed, "time": object{"end": 10 + g.IntN(25), "ticks_per_unit": pick(g, 1, 1, 2, 1000)},
		"entities":  object{"job": object{"id": "string", "hops": "int", "seen": "string"}},
		"federates": federates, "links": append([]object{}, g.links...), "shared": g.shared,
	}, "", " ")
	if err != nil {
		panic(err)
	}
	return string(text)
}

type generator struct {
	*rand.Rand
	zeroBias int
	loose    bool
	drafts   []*draft
	links    []object
	shared   map[string]object
}

type draft struct {
	name     string
	replicas int
	external bool
	blocks   map[string]object
	routes   []object
}

func pick[T any](g *generator, options ...T) T { return options[g.IntN(len(options))] }

func (g *generator) oneIn(n int) bool { return g.IntN(n) == 0 }

func (g *generator) maybe(n int, do func()) {
	if g.oneIn(n) {
		do()
	}
}

// seldom is maybe for what ties federates together.
func (g *generator) seldom(n int, do func()) {
	if !g.loose || g.oneIn(4) {
		g.maybe(n, do)
	}
}

func (g *generator) delay() any {
	if g.IntN(4) < g.zeroBias {
		return pick[any](g, 0, 0, "=count % 2", object{"empirical": []int{0, 0, 1}})
	}
	return pick[any](g, 1, 1, 2, 3, 7, object{"uniform": []int{1, 4}}, object{"exponential": 2}, object{"integers": []int{1, 3}}, object{"gamma": []float64{0.7, 3}}, "=1 + entity.hops")
}

func source(name, f string) object {
	return object{"type": "source", "entity": "job", "to": "Wait", "set": object{"id": fmt.Sprintf("='%s.%s.' + string(replica) + '.' + string(count)", f, name)}}
}

func (g *generator) addBlocks(f *draft) {
	order := func() string { return pick(g, "fifo", "fifo", "lifo", "=-entity.hops") }
	f.blocks = map[string]object{
		"New":    source("New", f.name),
		"Wait":   {"type": "queue", "order": order(), "to": "Work"},
		"Buffer": {"type": "queue", "order": order(), "capacity": 1 + g.IntN(2), "to": "Work"},
		"Work":   {"type": "activity", "servers": pick[any](g, 1, 1, 2, "unlimited"), "time": g.delay(), "to": "Leave"},
		"Leave":  {"type": "queue", "order": order(), "capacity": pick[any](g, 1, 2, "unlimited")},
		"Done":   {"type": "sink"},
	}
	f.blocks["New"]["every"], f.blocks["New"]["first"] = pick[any](g, 1, 2, 3, 5, object{"exponential": 3}), g.IntN(3)
	g.maybe(3, func() { f.blocks["New"]["limit"] = g.IntN(4) })
	g.maybe(4, func() { f.blocks["Wait"]["to"] = "Buffer" })
	f.routes = []object{{"to": "Done", "when": "entity.hops >= 4"}}
	if g.oneIn(2) {
		g.addShopRules(f)
	}
	g.maybe(5, func() {
		f.blocks["Parts"] = object{"type": "queue"}
		f.blocks["Pack"] = object{"type": "assemble", "needs": object{"Parts": 2}, "makes": "job", "time": g.IntN(2), "to": "Buffer", "set": source("Pack", f.name)["set"]}
		f.routes = append(f.routes, object{"to": "Parts", "when": "count % 3 == 0"})
	})
}

func (g *generator) addLink(from, to *draft) {
	n := len(g.links)
	exit, entry := fmt.Sprint("Out", n), fmt.Sprint("In", n)
	link := object{"from": from.name + "." + exit, "to": to.name + "." + entry, "entity": "job", "travel": g.delay()}
	from.blocks[exit] = object{"type": "exit"}
	from.routes = append(from.routes, pick(g, object{"to": exit, "when": "count % 2 == 0"}, object{"to": exit, "when": "count % 3 > 0"}, object{"to": exit, "chance": 0.08}))
	to.blocks[entry] = object{"type": "entry", "to": "Wait", "set": object{"hops": "=entity.hops + 1"}}
	if g.loose {
		link["travel"] = pick[any](g, 4, 7, object{"uniform": []int{3, 9}})
	}
	g.seldom(3, func() {
		link["bounded"], to.blocks[entry]["to"] = true, pick(g, "Buffer", "Buffer", "Work", "Wait")
	})
	g.seldom(4, func() { // a way in of its own, whose room is sure
		door := fmt.Sprint("Door", n)
		to.blocks[door] = pick(g, object{"type": "queue", "capacity": 1 + g.IntN(3)}, object{"type": "activity", "servers": 1 + g.IntN(2), "time": g.delay()})
		link["bounded"], to.blocks[entry]["to"], to.blocks[door]["to"] = true, door, pick(g, "Wait", "Work", "Leave")
	})
	g.maybe(4, func() { // and a way out
		ramp := fmt.Sprint("Ramp", n)
		from.blocks[ramp] = object{"type": "activity", "servers": pick[any](g, 1, 2, "unlimited"), "time": g.delay(), "to": exit}
		from.routes[len(from.routes)-1]["to"] = ramp
	})
	g.maybe(3, func() { link["priority"] = pick[any](g, 1, -1, "=entity.hops % 2", "=now < 9 ? 2 : -2") })
	g.seldom(6, func() { link["lookahead"] = 0 })
	if to.replicas > 1 {
		link["pick"] = pick(g, "random", "=count % 2", "=(replica + 1) % 2")
	}
	g.links = append(g.links, link)
}

// some returns a few federates in random order.
func (g *generator) some() (drafts []*draft, names []string) {
	for _, i := range g.Perm(len(g.drafts))[:1+g.IntN(min(3, len(g.drafts)))] {
		drafts, names = append(drafts, g.drafts[i]), append(names, g.drafts[i].name)
	}
	return drafts, names
}

func (f *draft) assign(block, key, name string, value any) {
	if f.blocks[block][key] == nil {
		f.blocks[block][key] = object{}
	}
	f.blocks[block][key].(object)[name] = value
}

func (g *generator) addResource(name string) {
	users, names := g.some()
	capacity := 1 + g.IntN(3)
	g.shared["resources"][name] = object{"capacity": g.staffing(capacity), "users": names}
	for _, f := range users {
		if f.blocks["Take"] != nil && g.oneIn(2) {
			f.assign("Take", "uses", name, 1+g.IntN(capacity))
		} else {
			f.assign("Work", "uses", name, 1+g.IntN(capacity))
		}
	}
}

func (g *generator) addEvent(name string) {
	senders, senderNames := g.some()
	receivers, receiverNames := g.some()
	g.shared["events"][name] = object{"senders": senderNames, "receivers": receiverNames, "notice": pick(g, 0, 0, 1, 3)}
	if g.loose {
		g.shared["events"][name].(object)["notice"] = 5
	}
	for _, f := range senders {
		f.blocks[pick(g, "New", "Done", "Work")]["fire"] = name
	}
	for _, f := range receivers {
		if work := f.blocks["Work"]; g.oneIn(2) {
			work[map[bool]string{true: "pause", false: "resume"}[work["pause"] == nil]] = name
		} else {
			f.blocks["On"+name] = source("On"+name, f.name)
			f.blocks["On"+name]["event"], f.blocks["On"+name]["limit"] = name, 6
		}
	}
}

func (g *generator) addVariable(name string) {
	writers, writerNames := g.some()
	readers, readerNames := g.some()
	initial := pick[any](g, 0, 0, "none", []int{}, object{"k": 0})
	g.shared["variables"][name] = object{
		"initial": initial, "writers": writerNames, "readers": readerNames,
		"method": pick(g, "PullTSO", "PullRO", "PushRO", "PullROTG", "PushROTG", "auto"),
	}
	for _, f := range writers {
		switch block := pick(g, "New", "Work", "Done"); initial.(type) {
		case int:
			f.assign(block, pick(g, "add", "add", "write"), name, "=count")
		case string:
			f.assign(block, "write", name, "=entity.id")
		case []int:
			f.assign(block, "write", name, "=[count, entity.id]")
		default:
			f.assign(block, "write", name, "={k: count, by: entity.id}")
		}
	}
	for _, f := range readers {
		f.assign(pick(g, "New", "Wait", "Leave", "Done"), "set", "seen", "=toJSON(shared."+name+")")
	}
}

func (g *generator) finish(f *draft, growing bool) object {
	federate := object{}
	if f.replicas > 1 {
		federate["replicas"] = f.replicas
		if growing {
			federate["max_replicas"] = f.replicas + 2
		} else if g.oneIn(3) {
			federate["max_replicas"], federate["joins_at"] = f.replicas+2, object{fmt.Sprint(f.replicas): g.IntN(12)}
		}
	}
	if f.external {
		federate["external"] = true
		if g.oneIn(2) {
			federate["lookahead"] = RelayDelay
		}
		return federate
	}
	last := "Leave"
	if g.oneIn(2) && f.blocks["Work"]["to"] == "Leave" {
		last, f.blocks["Leave"]["to"] = "Work", "Done"
	}
	f.blocks[last]["to"] = append(slices.Clone(f.routes), object{"to": "Done"})
	if f.blocks["Work"]["uses"] == nil && g.oneIn(3) {
		f.assign("Work", "uses", "tool", 1)
	}
	if f.blocks["Take"] != nil && f.blocks["Take"]["uses"] == nil {
		f.assign("Take", "uses", pick(g, "tool", "room"), 1)
	}
	federate["resources"] = object{"tool": g.staffing(1), "room": g.staffing(2)}
	g.addPauseRules(f.blocks["Work"])
	if f.blocks["Work"]["uses"] != nil && g.oneIn(2) {
		f.blocks["Work"]["priority"] = pick[any](g, 1, -1, "=-entity.hops", "=count % 3 - 1", object{"empirical": []int{-1, 0, 1}}, object{"normal": []int{0, 1}})
	}
	federate["blocks"] = f.blocks
	return federate
}
