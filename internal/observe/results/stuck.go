package results

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tandem-sim/tandem/internal/core/record"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// findStuck returns the waits that can never end. A part that is not waiting
// can still move, and so can one that waits on such a part.
func findStuck(waits []record.Wait, clock ets.Clock) []Stuck {
	waiting := map[string]record.Wait{}
	dependants := map[string][]string{}
	for _, wait := range waits {
		waiting[wait.Part] = wait
		for _, part := range wait.On {
			dependants[part] = append(dependants[part], wait.Part)
		}
	}
	free := map[string]bool{}
	var release func(part string)
	release = func(part string) {
		if !free[part] {
			free[part] = true
			for _, dependant := range dependants[part] {
				release(dependant)
			}
		}
	}
	for part := range dependants {
		if _, waits := waiting[part]; !waits {
			release(part)
		}
	}

	stuck := []Stuck{}
	for _, wait := range waits {
		if !free[wait.Part] && wait.Since != ets.Never {
			stuck = append(stuck, Stuck{Part: wait.Part, Since: clock.Units(wait.Since), WaitsFor: causes(wait, waiting)})
		}
	}
	return stuck
}

// causes looks through the exits and entries that a wait passes.
func causes(wait record.Wait, waiting map[string]record.Wait) []string {
	found := []string{}
	seen := map[string]bool{}
	for todo := slices.Clone(wait.On); len(todo) > 0; todo = todo[1:] {
		next := waiting[todo[0]]
		switch {
		case seen[next.Part]:
		case strings.HasPrefix(next.Part, record.ResourcePart("")):
			found = append(found, next.Part+", held by "+strings.Join(next.On, " and "))
		case next.Since == ets.Never && len(next.On) > 0:
			todo = append(todo, next.On...)
		default:
			found = append(found, next.Part)
		}
		seen[next.Part] = true
	}
	return found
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
