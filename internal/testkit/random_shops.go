package testkit

// staffing returns a number, or a schedule that reaches it.
func (g *generator) staffing(most int) any {
	if !g.oneIn(3) {
		return most
	}
	schedule := object{"schedule": object{"0": g.IntN(most + 1), pick(g, "1", "2"): most, pick(g, "3", "4"): g.IntN(most + 1)}}
	if !g.oneIn(4) {
		schedule["repeat"] = 5 + g.IntN(3)
	}
	return schedule
}

func (g *generator) maybeGiveUp(block object) {
	g.maybe(3, func() { block["patience"], block["gives_up_to"] = g.delay(), "Done" })
}

// addShopRules adds giving up, choices, rates, shifts, breakdowns, batches and held resources.
func (g *generator) addShopRules(f *draft) {
	for _, queue := range []string{"Wait", "Buffer", "Leave"} {
		g.maybeGiveUp(f.blocks[queue])
	}
	g.maybe(3, func() {
		f.blocks["Wait"]["to"] = pick(g, object{"first_free": []string{"Work", "Buffer"}}, object{"shortest": []string{"Buffer", "Work"}},
			object{"first_free": []string{"Buffer", "Done"}})
	})
	g.maybe(3, func() {
		delete(f.blocks["New"], "every")
		delete(f.blocks["New"], "first")
		f.blocks["New"]["rate"] = pick[any](g, 0.4, object{"schedule": object{"0": 0, "2": 1.5, "4": 0.1}, "repeat": 7}, object{"schedule": object{"0": 0, "3": 1, "9": 0}})
	})
	work := f.blocks["Work"]
	g.maybe(2, func() { work["servers"] = g.staffing(1 + g.IntN(2)) })
	g.maybe(3, func() {
		work["breaks"] = object{"after": pick[any](g, 1, 3, "=count", object{"uniform": []int{1, 5}}), "for": pick[any](g, 0, 1, 2, "=count % 2", object{"exponential": 2}), "by": pick(g, "clock", "work"), "restart": g.oneIn(4)}
	})
	g.maybe(3, func() {
		f.blocks["Group"] = object{"type": "batch", "size": 2 + g.IntN(2), "capacity": pick[any](g, 3, "unlimited"), "to": "Ride"}
		f.blocks["Ride"] = object{"type": "activity", "time": g.delay(), "to": "Split"}
		f.blocks["Split"] = object{"type": "separate", "to": work["to"]}
		g.maybe(2, func() { f.blocks["Group"]["timeout"] = g.IntN(4) })
		work["to"] = "Group"
	})
	g.maybe(3, func() {
		f.blocks["Take"] = object{"type": "seize", "capacity": pick[any](g, 1, "unlimited"), "priority": pick[any](g, 0, "=-entity.hops"), "to": f.blocks["Wait"]["to"]}
		f.blocks["Wait"]["to"] = "Take"
		g.maybeGiveUp(f.blocks["Take"])
		if f.blocks["Take"]["to"] == "Work" && g.oneIn(2) { // or else they go back as the entity ends or leaves
			f.blocks["Give"], work["to"] = object{"type": "release", "to": work["to"]}, "Give"
		}
	})
}

func (g *generator) addPauseRules(work object) {
	pause, pauses := work["pause"].(string)
	if pauses && g.oneIn(2) {
		work["start_in_pause"] = false
	}
	if pauses && work["resume"] != nil && g.oneIn(2) {
		work["resume"] = object{pause: work["resume"]}
	}
}
