package hlaclient

import (
	"strings"
	"testing"
)

// Joined returns a client that has joined, with integer time.
func Joined(t testing.TB, address string) *Client {
	t.Helper()
	c := Dial(t, address, nil).Open()
	c.Call(Connect)
	c.Call(Join)
	return c
}

// ManageTime becomes regulating and constrained, and returns the federate's time.
func (c *Client) ManageTime(lookahead Message) Message {
	c.t.Helper()
	c.Call(EnableRegulation, Field(1, lookahead))
	c.Expect(Regulating)
	c.Call(EnableConstrained)
	return c.Expect(Constrained).Get(1)
}

// Class is the handles of an interaction class and its parameter, or of an instance and its attribute.
type Class struct{ Handle, Member Message }

// Declare publishes or subscribes to an interaction class, whose parameter may be "".
func (c *Client) Declare(service int, name, parameter string) Class {
	c.t.Helper()
	class := Class{Handle: c.Call(InteractionClass, Text(1, name)).Get(1)}
	if c.Call(service, Field(1, class.Handle)); parameter != "" {
		class.Member = c.Call(Parameter, Field(1, class.Handle), Text(2, parameter)).Get(1)
	}
	return class
}

// Transfer is Declare for the class of a link.
func (c *Client) Transfer(service int, entity, from, to string) Class {
	c.t.Helper()
	parameter := strings.ToUpper(entity[:1]) + entity[1:] + "Entity"
	return c.Declare(service, "transferEntity.transferEntityTo"+to+".transfer"+parameter+from+"to"+to, parameter)
}

// At returns the arguments of a send or an update.
func (class Class) At(time Message, value, tag []byte) []byte {
	arguments := append(Field(1, class.Handle), append(Field(3, tag), Field(4, time)...)...)
	if class.Member != nil {
		arguments = append(arguments, Field(2, Field(1, Field(1, class.Member), Field(2, value)))...)
	}
	return arguments
}

// Delivery is an interaction or a reflection.
type Delivery struct{ Handle, Value, Tag, Producer, Time Message }

// Advance makes a request, and returns what comes with its grant.
func (c *Client) Advance(service int, time Message) (granted Message, all []Delivery) {
	c.t.Helper()
	c.Call(service, Field(1, time))
	return c.AwaitGrant()
}

// AwaitGrant is the second half of Advance.
func (c *Client) AwaitGrant() (granted Message, all []Delivery) {
	c.t.Helper()
	for {
		kind, m := c.Callback()
		if kind == Grant {
			return m.Get(1), all
		}
		if kind != Receive && kind != Reflect || string(m.Get(4, 1)) != string(Words(1)) || string(m.Get(8))+string(m.Get(9)) != "\x01\x01" {
			c.t.Fatalf("waiting for what is reliable and in time-stamp order, it got callback %d with %q", kind, m)
		}
		all = append(all, Delivery{m.Get(1), m.Get(2, 1, 2), m.Get(3), m.Get(5), m.Get(7)})
	}
}

// Leave resigns, disconnects and ends the session.
func (c *Client) Leave() {
	c.t.Helper()
	c.Call(Resign)
	c.Call(Disconnect)
	c.Terminate()
}
