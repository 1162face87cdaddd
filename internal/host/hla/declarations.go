package hla

import "maps"

func declaring(in func(*som) *hierarchy, declare func(*federate, *class) error) service {
	return func(f *federate, m message) (message, error) {
		c, err := in(f.som).defined(m.Handle(1))
		if err != nil {
			return nil, err
		}
		return nil, declare(f, c)
	}
}

// ofAttributes checks the set that comes with an object class. An empty one changes nothing.
func ofAttributes(declare service) service {
	return func(f *federate, m message) (message, error) {
		c, err := f.objects.defined(m.Handle(1))
		if err != nil || len(m.Part(2)) == 0 {
			return nil, err
		}
		attributes := m.List(2)
		if attributes == nil {
			return nil, f.objects.checkMember(c, 0)
		}
		for _, attribute := range attributes {
			if err := f.objects.checkMember(c, attribute.AsHandle()); err != nil {
				return nil, err
			}
		}
		return declare(f, m)
	}
}

func publish(f *federate, c *class) error {
	if !c.mayPublish {
		return refuse("the SOM of %s does not publish %s; see \"tandem fom --federate %[1]s\"", f.node.Name, c.Path)
	}
	f.published[c] = true
	return nil
}

func unpublish(f *federate, c *class) error {
	delete(f.published, c)
	return nil
}

func subscribe(f *federate, c *class) error {
	if !c.maySubscribe {
		return refuse("the SOM of %s does not subscribe to %s; see \"tandem fom --federate %[1]s\"", f.node.Name, c.Path)
	}
	f.subscribed = maps.Clone(f.subscribed)
	if f.subscribed[c] = true; c.Variable != nil {
		f.discover(c)
	}
	return nil
}

func unsubscribe(f *federate, c *class) error {
	f.subscribed = maps.Clone(f.subscribed)
	delete(f.subscribed, c)
	return nil
}

// checkEntries keeps an entity from being lost for want of a subscription.
func (f *federate) checkEntries() error {
	for _, c := range f.entries {
		if !f.subscribed[c] {
			return refuse("it must subscribe to %s before it advances, or the entities of link %s would be lost", c.Path, f.plan.LinkName(c.Links[0]))
		}
	}
	return nil
}
