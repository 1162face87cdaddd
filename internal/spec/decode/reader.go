// Package decode reads the values in a file: numbers, names, durations,
// distributions and expressions.
package decode

import (
	"fmt"
	"time"

	"github.com/tandem-sim/tandem/internal/spec/yamlfile"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// Reader reads values, and holds the declarations that they may refer to.
//
// Its methods take a nil node for a key that is absent, and report any other
// reason for not being ok.
type Reader struct {
	*yamlfile.Reporter
	Clock ets.Clock
	// StartOfDay is the time of day at time 0.
	StartOfDay time.Duration

	Entities                     yamlfile.Catalogue[*Entity]
	Resources, Events, Variables yamlfile.Catalogue[*Shared]
}

// Entity is a type of entity.
type Entity struct {
	*ets.EntityType
	Index int
	Types map[string]ets.DataType
	// Doubtful is set if an attribute could not be read.
	Doubtful bool
}

// Shared is a shared resource, event or variable.
type Shared struct {
	Kind, Name string
	// Roles tells whether each list, such as "readers", has a federate. A list with a
	// mistake in it is left out, and then admits everybody.
	Roles map[string]func(federate string) bool

	Capacity  int  // of a resource; 0 after a mistake
	Scheduled bool // that capacity is only its most
	Initial   any  // of a variable; nil after a mistake
}

func (s *Shared) admits(role, federate string) bool {
	return s.Roles[role] == nil || s.Roles[role](federate)
}

// CheckRole reports a federate that uses a shared thing without being listed for it.
func (r *Reader) CheckRole(at *yamlfile.Node, s *Shared, role, federate string) {
	if !s.admits(role, federate) {
		r.Fail(at, fmt.Sprintf("%s is not among the %s of %s %s", yamlfile.Quote(federate), role, s.Kind, yamlfile.Quote(s.Name)),
			fmt.Sprintf("add %s to shared.%ss.%s.%s", yamlfile.Quote(federate), s.Kind, s.Name, role))
	}
}
