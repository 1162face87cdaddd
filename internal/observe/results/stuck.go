package results

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tandem-sim/tandem/internal/core/record"
	"github.com/tandem-sim/tandem/internal/spec/blockmodel"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// linkSupplies returns the waits by which the supply of an entry depends on that of the exits that lead to it.
// An entry has none if an entity is on its way over any of its links.
func linkSupplies(p *plan.Plan, links []Link, tookPart func(*plan.Node) bool) (waits []record.Wait) {
	var entries ordered[[]string]
	flowing := map[string]bool{}
	for _, edge := range p.Edges {
		if edge.Kind == plan.Transfer && tookPart(edge.From) {
			link := p.Links[edge.Index]
			entry := edge.To.Name + "." + blockmodel.SupplyOf(link.Entry)
			exits := entries.at(entry)
			*exits, flowing[entry] = append(*exits, edge.From.Name+"."+blockmodel.SupplyOf(link.Exit)), flowing[entry] || links[edge.Index].InTransit > 0
		}
	}
	for _, entry := range entries.items {
		if !flowing[entry.Name] {
			waits = append(waits, record.Wait{Part: entry.Name, Since: ets.Never, On: entry.Value})
		}
	}
	return waits
}

// joinResources ties what block models say of shared resources to what the arbiters say.
func joinResources(waits []record.Wait) {
	isPart := map[string]bool{}
	for _, wait := range waits {
		isPart[wait.Part] = true
	}
	for _, wait := range waits {
		name, isResource := strings.CutPrefix(wait.Part, record.ResourcePart(""))
		for i, part := range wait.On {
			_, within, _ := strings.Cut(part, ".")
			if shared, found := blockmodel.CutShared(within); found && !strings.HasPrefix(part, record.ResourcePart("")) {
				wait.On[i] = record.ResourcePart(shared)
			} else if holders := part + "." + blockmodel.HoldersOf(name); isResource && isPart[holders] {
				wait.On[i] = holders
			}
		}
	}
}

// findStuck returns the waits that can never end. A part that is not waiting can
// still move, and so can one each of whose waits is on such a part, among others.
func findStuck(waits []record.Wait, clock ets.Clock) []Stuck {
	joinResources(waits)
	open, dependants := map[string]int{}, map[string][]int{}
	for i, wait := range waits {
		open[wait.Part]++
		for _, part := range wait.On {
			dependants[part] = append(dependants[part], i)
		}
	}
	var free []string
	for part := range dependants {
		if open[part] == 0 {
			free = append(free, part)
		}
	}
	ends := make([]bool, len(waits))
	for ; len(free) > 0; free = free[1:] {
		for _, i := range dependants[free[0]] {
			if part := waits[i].Part; !ends[i] {
				if ends[i], open[part] = true, open[part]-1; open[part] == 0 {
					free = append(free, part)
				}
			}
		}
	}

	var endless ordered[record.Wait] // the first of each part
	for i, wait := range waits {
		if _, known := endless.places[wait.Part]; !ends[i] && !known {
			*endless.at(wait.Part) = wait
		}
	}
	stuck := []Stuck{}
	for _, item := range endless.items {
		if wait := item.Value; wait.Since != ets.Never {
			stuck = append(stuck, Stuck{Part: wait.Part, Since: clock.Units(wait.Since), WaitsFor: causes(wait, &endless)})
		}
	}
	return stuck
}

// causes looks through the exits, entries and supplies that a wait passes.
func causes(wait record.Wait, endless *ordered[record.Wait]) []string {
	found := []string{}
	seen := map[string]bool{}
	for todo := slices.Clone(wait.On); len(todo) > 0; todo = todo[1:] {
		next := *endless.at(todo[0])
		_, within, _ := strings.Cut(next.Part, ".")
		switch local, isLocal := blockmodel.CutHolders(within); {
		case seen[next.Part]:
		case strings.HasPrefix(next.Part, record.ResourcePart("")):
			found = append(found, next.Part+heldBy(next.On, endless))
		case isLocal:
			found = append(found, record.ResourcePart(local)+heldBy(next.On, endless))
		case next.Since == ets.Never && len(next.On) > 0, record.IsSupply(next.Part):
			todo = append(todo, next.On...)
		default:
			found = append(found, next.Part)
		}
		seen[next.Part] = true
	}
	return found
}

func heldBy(holders []string, endless *ordered[record.Wait]) string {
	var names []string
	for _, holder := range holders {
		_, within, _ := strings.Cut(holder, ".")
		if _, isOfBlocks := blockmodel.CutHolders(within); isOfBlocks {
			names = append(names, endless.at(holder).On...)
		} else {
			names = append(names, holder)
		}
	}
	if names == nil {
		return " (off duty for good)"
	}
	return " (held by " + strings.Join(names, " and ") + ")"
}

// Title returns the part's name, with the seeds for which it stuck if there were several to try.
func (s Stuck) Title() string {
	switch len(s.Seeds) {
	case 0:
		return s.Part
	case 1:
		return fmt.Sprintf("%s (seed %d)", s.Part, s.Seeds[0])
	default:
		return fmt.Sprintf("%s (seed %d and %d more)", s.Part, s.Seeds[0], len(s.Seeds)-1)
	}
}
