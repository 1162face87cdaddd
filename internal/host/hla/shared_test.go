package hla_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/tandem-sim/tandem/internal/host/hla"
	"github.com/tandem-sim/tandem/internal/testkit"
	wire "github.com/tandem-sim/tandem/internal/testkit/hlaclient"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
)

const sharing = `
time: {end: 12, ticks_per_unit: 1}
federates: {Peer: {external: true}, X: {external: true}}
shared:
  events:
    fire drill: {senders: [X], receivers: [Peer], notice: 2}
    bell: {senders: [Peer], receivers: [X], notice: 1}
    whistle: {senders: [Peer], receivers: [X]}
  variables:
    order: {initial: 0, writers: [X], readers: [Peer]}
    stock: {initial: 7, writers: [Peer, X], readers: [X]}
`

// peer notes what it sees at every tick. It rings and whistles at 3, and writes at 6.
type peer struct{ seen *[]string }

func (p peer) Step(f *handler.Federate) (ets.Time, error) {
	order, err := f.Read("order")
	note := fmt.Sprint(order)
	for event := range f.Events() {
		note += fmt.Sprint(":", event, "@", f.Now())
	}
	switch *p.seen = append(*p.seen, note); f.Now() {
	case 3:
		_, _ = f.Fire("bell"), f.Fire("whistle") // a mistake fails the run all the same
	case 6:
		err = f.Write("stock", 8)
	}
	return f.Now() + 1, err
}

func TestSharedEventsAndVariables(t *testing.T) {
	var seen []string
	p := testkit.Plan(t, sharing, "shared.variables.stock.writers=[Peer]")
	r := listen(t, p, hla.Config{}, time.Hour).begin(testkit.Models{"Peer": func() handler.Model { return peer{&seen} }})
	c := wire.Joined(t, r.Address())
	drill, bell := c.Declare(wire.Publish, "sharedEvent.fire_drill", ""), c.Declare(wire.Subscribe, "HLAinteractionRoot.sharedEvent.bell", "")
	stockClass, _ := declareVariable(c, wire.SubscribeAttributes, "stock")
	stock := c.Expect(wire.Discover)
	equal(t, "the class of what is discovered", string(stockClass), string(stock.Get(2)))
	orderClass, value := declareVariable(c, wire.PublishAttributes, "order")
	order := wire.Class{Handle: c.Call(wire.Register, wire.Field(1, orderClass)).Get(1), Member: value}
	c.ManageTime(wire.Ticks(1))

	c.Throws("InvalidLogicalTime: the notice of event fire drill", wire.Send, drill.At(wire.Ticks(1), nil, nil))
	c.Throws("AttributeNotOwned", wire.Update, wire.Class{Handle: stock.Get(1), Member: value}.At(wire.Ticks(5), number(1), nil))
	c.Throws("RTIinternalError: is not an HLAinteger64BE", wire.Update, order.At(wire.Ticks(5), []byte{1}, nil))
	c.Call(wire.Send, drill.At(wire.Ticks(9), nil, nil))
	c.Call(wire.Send, drill.At(wire.Ticks(2), nil, nil))
	for _, write := range [][2]int64{{10, 3}, {5, 1}, {5, 2}} {
		c.Call(wire.Update, order.At(wire.Ticks(write[0]), number(write[1]), nil))
	}

	granted, all := c.Advance(wire.NMRA, wire.Ticks(20))
	equal(t, "the first value, and the only event that it has subscribed to", "4 4 grant 4", story(granted, all))
	equal(t, "those", [3]string{string(stock.Get(1)), string(number(7)), string(bell.Handle)}, [3]string{string(all[0].Handle), string(all[0].Value), string(all[1].Handle)})
	equal(t, "a grant with no change", "grant 5", story(c.Advance(wire.TARA, wire.Ticks(5))))
	granted, all = c.Advance(wire.TARA, wire.Ticks(7))
	equal(t, "a grant after a write", "7 grant 7", story(granted, all))
	equal(t, "the new value", string(number(8)), string(all[0].Value))
	c.Leave() // with a firing and a write still to come
	r.outcome()
	// Peer is in a cycle with X, so it sees a write at its next step.
	equal(t, "what Peer saw", "0 0 0:fire drill@2 0 0 0 2 2 2 2:fire drill@9 2 3", strings.Join(seen, " "))
}

func number(n int64) []byte { return wire.Ticks(n).Get(1) }

func declareVariable(c *wire.Client, service int, name string) (class, value wire.Message) {
	class = c.Call(wire.ObjectClass, wire.Text(1, "sharedVariable."+name)).Get(1)
	value = c.Call(wire.Attribute, wire.Field(1, class), wire.Text(2, "value")).Get(1)
	c.Call(service, wire.Field(1, class), wire.Field(2, wire.Field(1, value)))
	return class, value
}

func TestAWriterNamesItsInstanceAndIsNotToldOfItsOwnWrites(t *testing.T) {
	r := listen(t, testkit.Plan(t, sharing), hla.Config{}, time.Hour).begin(testkit.Models{"Peer": func() handler.Model { return peer{new([]string)} }})
	c := wire.Joined(t, r.Address())
	class, value := declareVariable(c, wire.SubscribeAttributes, "stock")
	c.Expect(wire.Discover)
	named := [][]byte{wire.Field(1, class), wire.Text(2, "mine")}
	c.Throws("ObjectClassNotPublished", wire.Register, named[0])
	c.Throws("AttributeNotDefined", wire.PublishAttributes, named[0], wire.Field(2, wire.Field(1, class)))
	declareVariable(c, wire.PublishAttributes, "stock")
	c.Throws("ObjectInstanceNameNotReserved", wire.RegisterWithName, named...)
	c.Throws("IllegalName", wire.ReserveName, wire.Text(1, "HLAmine"))
	for _, outcome := range []int{wire.NameReserved, wire.NameRefused} {
		c.Call(wire.ReserveName, wire.Text(1, "mine"))
		c.Expect(outcome)
	}
	mine := wire.Class{Handle: c.Call(wire.RegisterWithName, named...).Get(1), Member: value}
	c.Throws("ObjectInstanceNameInUse", wire.RegisterWithName, named...)
	c.Throws("RTIinternalError: second instance", wire.Register, named[0])
	const classOf, handleOf, nameOf = 128, 129, 130
	equal(t, "its class", string(class), string(c.Call(classOf, wire.Field(1, mine.Handle)).Get(1)))
	equal(t, "its name", "mine", string(c.Call(nameOf, wire.Field(1, c.Call(handleOf, wire.Text(1, "mine")).Get(1))).Get(1)))

	c.ManageTime(wire.Ticks(1))
	c.Call(wire.Update, mine.At(wire.Ticks(1), number(1), nil))
	equal(t, "after its own write", "grant 2", story(c.Advance(wire.TARA, wire.Ticks(2))))
	equal(t, "after Peer's", "7 grant 7", story(c.Advance(wire.TARA, wire.Ticks(7))))
	c.Call(wire.UnpublishObjects, named[0])
	c.Throws("AttributeNotOwned", wire.Update, mine.At(wire.Ticks(9), number(1), nil))
	c.Leave()
	r.outcome()
}
