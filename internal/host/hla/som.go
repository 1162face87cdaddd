package hla

import (
	"strings"

	"github.com/tandem-sim/tandem/internal/host/hla/fedpro"
	"github.com/tandem-sim/tandem/internal/observe/fom"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// Handles follow from the federation file, so they are the same in every life.
const (
	// memberHandle is that of every parameter and attribute, as no class has two.
	memberHandle fedpro.Handle = 1
	// reliable is HLAreliable, whose handle the client fixes.
	reliable fedpro.Handle = 1
)

func handleOf(node *plan.Node) fedpro.Handle { return fedpro.Handle(node.ID + 1) }

// class is one of the FOM's, with the part that the federate has in it.
type class struct {
	fom.Class
	handle                   fedpro.Handle
	mayPublish, maySubscribe bool
	// producer is who its callbacks come from.
	producer *plan.Node
	// delay is the least time from a send to its stamp, by the federation file.
	delay ets.Time
	// valueType is that of a variable.
	valueType ets.DataType
}

func (c *class) isTransfer() bool { return c.Links != nil }

// hierarchy is the object classes, or the interaction classes.
type hierarchy struct {
	// kind is as in the names of exceptions, and noun and member are for their texts.
	kind, noun, member string
	// notDefined is the exception for a member that a class lacks.
	notDefined string
	classes    []*class
	byName     map[string]*class
}

// som is the FOM as one federate sees it.
type som struct {
	objects, interactions hierarchy
	// entries are the classes of the transfers that it receives.
	entries []*class
	// byArrival and byEvent find the class of an input.
	byArrival map[arrivalKind]*class
	byEvent   map[string]*class
	// hasMicrosteps says that more can come at a time that it has been granted.
	hasMicrosteps bool
}

type arrivalKind struct{ from, entity string }

func newSOM(p *plan.Plan, node *plan.Node) *som {
	objects, interactions := fom.Classes(p)
	s := &som{
		objects:      hierarchy{kind: "Object", noun: "object class", member: "attribute", notDefined: "AttributeNotDefined"},
		interactions: hierarchy{kind: "Interaction", noun: "interaction class", member: "parameter", notDefined: "InteractionParameterNotDefined"},
		byArrival:    map[arrivalKind]*class{}, byEvent: map[string]*class{},
	}
	s.objects.fill(objects)
	s.interactions.fill(interactions)
	for _, c := range s.interactions.classes {
		c.mayPublish, c.maySubscribe, c.producer = c.From == node, c.To == node, c.From
		if c.isTransfer() {
			c.delay = p.LeastDelay(c.Links[0])
		}
		if c.isTransfer() && c.maySubscribe {
			s.entries, s.byArrival[arrivalKind{c.From.Name, c.Links[0].Entity.Name}] = append(s.entries, c), c
		}
		if event := c.Event; event != nil {
			c.mayPublish, c.maySubscribe, c.delay, s.byEvent[event.Name] = node.Among(event.Senders...), node.Among(event.Receivers...), event.Notice, c
			// A model is not told who fired an event.
			if c.producer = p.Monitor; len(p.Members(event.Senders...)) == 1 {
				c.producer = p.Members(event.Senders...)[0]
			}
		}
	}
	for _, c := range s.objects.classes {
		if variable := c.Variable; variable != nil {
			c.mayPublish, c.maySubscribe = node.Among(variable.Writers...), node.Among(variable.Readers...)
			c.valueType, _ = ets.LookupDataType(c.DataType)
		}
		for _, server := range p.VariableNodes {
			if p.Variables[server.Index] == c.Variable {
				c.producer = server
			}
		}
	}
	for _, edge := range node.In {
		isInput := edge.Kind == plan.Transfer || edge.Kind == plan.Firing
		s.hasMicrosteps = s.hasMicrosteps || isInput && edge.Delay.Ticks == 0 && edge.Delay.Microsteps > 0
	}
	return s
}

func (h *hierarchy) fill(classes []fom.Class) {
	h.byName = map[string]*class{}
	for i, listed := range classes {
		c := &class{Class: listed, handle: fedpro.Handle(i + 1)}
		h.classes, h.byName[c.Path] = append(h.classes, c), c
		h.byName[strings.TrimPrefix(c.Path, classes[0].Path+".")] = c
	}
}

// at returns nil if no class has the handle.
func (h *hierarchy) at(handle fedpro.Handle) *class {
	if handle < 1 || int64(handle) > int64(len(h.classes)) {
		return nil
	}
	return h.classes[handle-1]
}

// defined is for the services that use a class. Those that only name it have another exception.
func (h *hierarchy) defined(handle fedpro.Handle) (*class, error) {
	if c := h.at(handle); c != nil {
		return c, nil
	}
	return nil, throw(h.kind+"ClassNotDefined", "no %s has that handle", h.noun)
}
