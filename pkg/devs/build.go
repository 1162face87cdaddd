package devs

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strings"

	"github.com/tandem-sim/tandem/internal/base/portable"
	"github.com/tandem-sim/tandem/internal/base/suggest"
)

// builder makes the hierarchy of simulators, and gathers the mistakes in the model.
type builder struct {
	world    *world
	places   map[Model]string
	closers  []io.Closer
	mistakes []error
}

func (b *builder) failf(path, format string, args ...any) {
	b.mistakes = append(b.mistakes, fmt.Errorf("%s: %s", title(path), fmt.Sprintf(format, args...)))
}

// build returns nil for a model that cannot be simulated.
func (b *builder) build(path string, model Model) Simulator {
	if !b.place(path, model) {
		return nil
	}
	inputs, outputs := model.Ports()
	b.checkPorts(path, "input", inputs)
	b.checkPorts(path, "output", outputs)
	leaf := &guard{path: path, outputs: outputs, maxTurns: b.world.maxTurns}
	switch model := model.(type) {
	case *Coupled:
		return b.coordinate(path, model)
	case Atomic:
		leaf.Simulator = &atomicSimulator{model, &Context{world: b.world, path: path, streams: portable.Streams{}}}
	case Simulator:
		leaf.Simulator = model
		if closer, ok := model.(io.Closer); ok {
			b.closers = append(b.closers, closer)
		}
	default:
		b.failf(path, "%T is not a *Coupled or a Simulator, and lacks a method of Atomic (TimeAdvance, Output, Internal, External)", model)
		return nil
	}
	return leaf
}

// place refuses a model that is missing, used twice or inside itself.
func (b *builder) place(path string, model Model) bool {
	value := reflect.ValueOf(model)
	pointer := value.Kind() == reflect.Pointer
	if model == nil || pointer && value.IsNil() {
		b.failf(path, "it is nil")
		return false
	}
	if !pointer || value.Elem().Type().Size() == 0 {
		return true // it has no identity
	}
	if other, used := b.places[model]; used {
		b.failf(path, "it is the same value as %s; make a new one for each place", title(other))
		return false
	}
	b.places[model] = path
	return true
}

func (b *builder) checkPorts(path, kind string, ports []string) {
	for i, port := range ports {
		if _, _, dotted := cutComponent(port); port == "" || dotted {
			b.failf(path, "%q cannot name an %s: it is empty or has a full stop", port, kind)
		} else if slices.Contains(ports[:i], port) {
			b.failf(path, "it has two %ss called %q", kind, port)
		}
	}
}

func (b *builder) coordinate(path string, model *Coupled) *coordinator {
	c := &coordinator{Coupled: model, path: path, routes: map[endpoint][]endpoint{}}
	byName := map[string]*child{}
	for _, part := range model.components {
		switch {
		case part.name == "" || strings.ContainsAny(part.name, ".:"):
			b.failf(path, "%q cannot name a component: it is empty, or has a full stop or a colon", part.name)
		case byName[part.name] != nil:
			b.failf(path, "it has two components called %q", part.name)
		default:
			byName[part.name] = &child{name: part.name, Simulator: b.build(join(path, part.name), part.model)}
			c.children = append(c.children, byName[part.name])
		}
	}
	for _, coupling := range model.couplings {
		if err := c.couple(coupling, byName); err != nil {
			b.failf(path, "cannot connect %s to %s: %v", coupling.from, coupling.to, err)
		}
	}
	return c
}

func (c *coordinator) couple(coupling coupling, byName map[string]*child) error {
	from, err := c.resolve(coupling.from, true, byName)
	if err != nil {
		return err
	}
	to, err := c.resolve(coupling.to, false, byName)
	switch {
	case err != nil:
		return err
	case from.child == nil && to.child == nil:
		return errors.New("an input must go to a component, not straight to an output")
	case from.child == to.child:
		return errors.New("classic DEVS does not couple a component to itself")
	case slices.Contains(c.routes[from], to):
		return errors.New("they are connected already")
	}
	c.routes[from] = append(c.routes[from], to)
	return nil
}

func (c *coordinator) resolve(name string, sends bool, byName map[string]*child) (endpoint, error) {
	owner, found := "the coupled model", endpoint{port: name}
	inputs, outputs := c.Ports()
	if component, port, ok := cutComponent(name); ok {
		owner, found = component, endpoint{byName[component], port}
		if found.child == nil {
			var names []string
			for _, child := range c.children {
				names = append(names, child.name)
			}
			return found, fmt.Errorf("there is no component %q; there are %s", component, listFor(component, names))
		}
		if found.child.Simulator == nil {
			return found, nil // its own mistake has been reported
		}
		inputs, outputs = found.child.Ports()
	}
	// Seen from inside, a coupled model's inputs send and its outputs receive.
	kind, ports := "input", inputs
	if sends == (found.child != nil) {
		kind, ports = "output", outputs
	}
	if !slices.Contains(ports, found.port) {
		return found, fmt.Errorf("%s has no %s %q; it has %s", owner, kind, found.port, listFor(found.port, ports))
	}
	return found, nil
}

// cutComponent splits "component.port". A full stop after a prefix belongs to
// the port, as the name of a shared event may have one.
func cutComponent(name string) (component, port string, ok bool) {
	component, port, ok = strings.Cut(name, ".")
	return component, port, ok && !strings.Contains(component, ":")
}

// join makes a path of the names that are not empty.
func join(names ...string) string {
	return strings.Join(slices.DeleteFunc(names, func(name string) bool { return name == "" }), ".")
}

func title(path string) string {
	if path == "" {
		return "the top model"
	}
	return "model " + path
}

func list(names []string) string { return cmp.Or(strings.Join(names, ", "), "none") }

// listFor is list for a name that is not among them, with the one that was probably meant.
func listFor(name string, names []string) string {
	if meant, ok := suggest.Closest(name, names); ok {
		return list(names) + "; did you mean " + meant + "?"
	}
	return list(names)
}
