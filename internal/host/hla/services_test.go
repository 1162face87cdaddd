package hla_test

import (
	"bytes"
	"encoding/xml"
	"errors"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/tandem-sim/tandem/internal/host/hla"
	"github.com/tandem-sim/tandem/internal/host/hla/fedpro"
	"github.com/tandem-sim/tandem/internal/observe/fom"
	"github.com/tandem-sim/tandem/internal/testkit"
	wire "github.com/tandem-sim/tandem/internal/testkit/hlaclient"
)

const lastService = 178

func TestTheManualListsExactlyWhatIsServed(t *testing.T) {
	_, section, _ := strings.Cut(testkit.ReadFile(t, testkit.Path("docs", "hla.md")), "### Services")
	section, _, _ = strings.Cut(section, "\n#")
	var listed []string
	for _, row := range regexp.MustCompile("(?m)^\\| (`[^|]*)").FindAllStringSubmatch(section, -1) {
		listed = append(listed, regexp.MustCompile(`\w+`).FindAllString(row[1], -1)...)
	}
	if slices.Sort(listed); !slices.Equal(listed, hla.Served()) {
		t.Errorf("-served +listed:\n%s", cmp.Diff(hla.Served(), listed))
	}
}

func TestEveryOtherServiceIsRefusedByName(t *testing.T) {
	r := start(t)
	c, served := wire.Joined(t, r.Address()), 0
	for service := 1; service <= lastService+1; service++ {
		if name := fedpro.Service(service).String(); slices.Contains(hla.Served(), name) {
			served++
		} else {
			c.Throws("RTIinternalError: Tandem does not serve "+name, service)
		}
	}
	equal(t, "the served names that are the standard's", len(hla.Served()), served)
	r.awaitLog("was refused sendInteraction: Tandem does not serve sendInteraction without a time")
	r.awaitLog("was refused queryGALT")
}

func TestTheOrderOfAFederatesLife(t *testing.T) {
	r := start(t)
	c := wire.Dial(t, r.Address(), nil).Open()
	c.Throws("NotConnected", wire.Join)
	c.Call(wire.Connect)
	c.Throws("AlreadyConnected", wire.Connect)
	c.Throws("FederateNotExecutionMember", wire.InteractionClass)
	joined := c.Call(wire.JoinWithName, wire.Text(1, "Mine")).Get(1)
	equal(t, "the kind of time with no create", "HLAinteger64Time", string(joined.Get(2)))
	for _, name := range []string{"Mine", "X"} {
		equal(t, "the handle of "+name, string(joined.Get(1)), string(c.Call(wire.FederateHandle, wire.Text(1, name)).Get(1)))
	}
	c.Throws("NameNotFound", wire.FederateHandle, wire.Text(1, "Y"))
	c.Throws("InvalidFederateHandle", wire.FederateName)
	c.Throws("FederateAlreadyExecutionMember", wire.Join)
	c.Throws("FederateIsExecutionMember", wire.Disconnect)
	const enableAsynchronous, disableAsynchronous = 98, 99
	c.Throws("AsynchronousDeliveryAlreadyDisabled", disableAsynchronous)
	c.Call(enableAsynchronous)
	c.Throws("AsynchronousDeliveryAlreadyEnabled", enableAsynchronous)
	c.Post(23, append(wire.Words(1), wire.Field(2, wire.Text(1, "FederateInternalError"), wire.Text(2, "oops"))...))
	r.awaitLog("in a callback")
	c.Call(wire.Resign)
	c.Throws("FederatesCurrentlyJoined", wire.Destroy)
	r.outcome()
}

func TestAFederateThatHasResignedCannotJoinAgain(t *testing.T) {
	r, g := startGated(t, 7)
	defer close(g.opened)
	c := wire.Joined(t, r.Address())
	c.Call(wire.Resign)
	c.Throws("RTIinternalError: X has resigned", wire.Join)
}

type printedClass struct {
	Name         string         `xml:"name"`
	Parameter    string         `xml:"parameter>name"`
	Interactions []printedClass `xml:"interactionClass"`
}

func TestEveryInteractionClassThatIsPrintedHasItsHandle(t *testing.T) {
	r := start(t, "shared={events: {3 bells: {senders: [X], receivers: [X], notice: 1}}}")
	var text bytes.Buffer
	var printed struct {
		Root printedClass `xml:"interactions>interactionClass"`
	}
	if err := errors.Join(fom.WriteFOM(&text, r.plan), xml.Unmarshal(text.Bytes(), &printed)); err != nil {
		t.Fatal(err)
	}
	c, handles := wire.Joined(t, r.Address()), map[string]bool{}
	var visit func(string, printedClass)
	visit = func(prefix string, class printedClass) {
		handle := wire.Field(1, c.Call(wire.InteractionClass, wire.Text(1, prefix+class.Name)).Get(1))
		handles[string(handle)] = true
		equal(t, "the name", prefix+class.Name, string(c.Call(wire.InteractionClassName, handle).Get(1)))
		if class.Parameter != "" {
			parameter := c.Call(wire.Parameter, handle, wire.Text(2, class.Parameter)).Get(1)
			equal(t, "the parameter", class.Parameter, string(c.Call(wire.ParameterName, handle, wire.Field(2, parameter)).Get(1)))
		}
		c.Throws("NameNotFound", wire.Parameter, handle, wire.Text(2, "Other"))
		for _, child := range class.Interactions {
			visit(prefix+class.Name+".", child)
		}
	}
	visit("", printed.Root)
	equal(t, "how many handles differ", 8, len(handles))
}

func TestWhatIsOutsideTheSOMOrMalformedIsRefused(t *testing.T) {
	r := start(t)
	s := r.station(0)
	in, out := wire.Field(1, s.in.Handle), wire.Field(1, s.out.Handle)
	s.Throws("NameNotFound: transferPartEntityXtoShop", wire.InteractionClass, wire.Text(1, "HLAinteractionRoot.HLAmanager"))
	s.Throws("NameNotFound: nor any for this federate", wire.ObjectClass, wire.Text(1, "Participant"))
	s.Throws("InvalidInteractionClassHandle", wire.InteractionClassName)
	s.Throws("InteractionClassNotDefined", wire.Publish, wire.Field(1, wire.Field(1, wire.Words(99))))
	s.Throws("RTIinternalError: the SOM of X does not publish", wire.Publish, in)
	s.Throws("RTIinternalError: the SOM of X does not subscribe", wire.Subscribe, out)
	s.Declare(wire.Subscribe, "transferEntity.transferEntityToX", "") // its SOM has that

	record, at := wire.Record("part", "X", "Shop", 1), wire.Ticks(5)
	s.Throws("RTIinternalError: field n: the data ends too soon", wire.Send, s.out.At(at, record[:len(record)-1], nil))
	s.Throws("RTIinternalError: 1 bytes too many", wire.Send, s.out.At(at, append(record, 0), nil))
	s.Throws("RTIinternalError: needs its parameter PartEntity", wire.Send, wire.Class{Handle: s.out.Handle}.At(at, nil, nil))
	s.Throws("InteractionParameterNotDefined", wire.Send, wire.Class{Handle: s.out.Handle, Member: s.out.Handle}.At(at, record, nil))
	s.Throws("InvalidLogicalTime", wire.Send, s.out.At(nil, record, nil))
	s.Throws("RTIinternalError: not a CallRequest", wire.Send, []byte{0xff})
	s.Throws("ObjectInstanceNotKnown", wire.Update)
	s.Call(wire.Send, s.out.At(at, wire.Record("part", "X", "Elsewhere", 2), nil))
	r.awaitLog("it goes to Shop, as its class says")

	s.Call(wire.Unpublish, out)
	s.Throws("InteractionClassNotPublished", wire.Send, s.part(5, 1))
	s.Call(wire.Unsubscribe, in)
	s.Throws("RTIinternalError: must subscribe", wire.NMR, wire.Field(1, at))
	s.Leave()
	equal(t, "the rows", "Shop,Done,5,part,0,2\n", rows(r.outcome()))
}

func TestSynchronisationPoints(t *testing.T) {
	r := start(t, "federates.X.sync_points=[ReadyToRun]")
	c := wire.Joined(t, r.Address())
	listed, own := wire.Text(1, "ReadyToRun"), wire.Text(1, "Mine")
	equal(t, "the point of the file", "ReadyToRun", string(c.Expect(wire.PointAnnounced).Get(1)))
	c.Call(wire.RegisterPoint, listed)
	c.Expect(wire.PointRefused)
	c.Call(wire.AchievePoint, listed, wire.True(2))
	equal(t, "who failed", "", string(c.Expect(wire.Synchronised).Get(2)))
	c.Throws("SynchronizationPointLabelNotAnnounced: sync_points", wire.AchievePoint, listed, wire.True(2))

	member := func(name string) wire.Message { return c.Call(wire.FederateHandle, wire.Text(1, name)).Get(1) }
	c.Throws("RTIinternalError: another member, such as Shop", wire.RegisterPointWithSet, own, wire.Field(3, wire.Field(1, member("Shop"))))
	c.Call(wire.RegisterPointWithSet, own, wire.Text(2, "a tag"), wire.Field(3, wire.Field(1, member("X"))))
	c.Expect(wire.PointRegistered)
	equal(t, "the tag", "a tag", string(c.Expect(wire.PointAnnounced).Get(2)))
	c.Call(wire.AchievePoint, own)
	equal(t, "who failed", string(member("X")), string(c.Expect(wire.Synchronised).Get(2, 1)))
}

func TestCouplingsThatHLACannotExpress(t *testing.T) {
	const text = `
time: {end: 1}
entities: {part: {}, box: {}}
federates: {X: {external: true}, Y: {external: true}, many: {external: true, replicas: 3}}
`
	for set, want := range map[string]string{
		"links=[{from: X.Out, to: Y.In, entity: part, bounded: true}]":                                    "link X.Out -> Y.In is bounded",
		"links=[{from: Y.Out, to: X.In, entity: part, bounded: true}]":                                    "link Y.Out -> X.In is bounded",
		"links=[{from: X.Out, to: many.In, entity: part, pick: random}]":                                  "link X.Out -> many.In picks its receiver",
		"links=[{from: X.A, to: Y.A, entity: part}, {from: X.B, to: Y.B, entity: part}]":                  "link X.B -> Y.B has the same interaction class as link X.A -> Y.A",
		"links=[{from: Y.A, to: X.A, entity: part}, {from: Y.B, to: X.B, entity: part}]":                  "link Y.B -> X.B has the same interaction class",
		"shared={resources: {fitter: {capacity: 1, users: [X]}}}":                                         "the shared resource fitter",
		"shared={variables: {v: {initial: [], writers: [X]}}}":                                            "variable v is a list or a map",
		"shared={variables: {v: {initial: {}, writers: [Y], readers: [X]}}}":                              "variable v is a list or a map",
		"federates.X={command: [x]}":                                                                      "X has a model of its own",
		"links=[{from: X.A, to: Y.A, entity: part}, {from: X.B, to: Y.B, entity: box}]":                   "",
		"links=[{from: X.Out, to: many.In, entity: part, pick: =replica + 1}]":                            "",
		"links=[{from: many.Out, to: X.In, entity: part}]":                                                "",
		"links=[{from: Y.Out, to: many.In, entity: part, pick: random, bounded: true}]":                   "",
		"shared={resources: {r: {capacity: 1, users: [Y]}}, variables: {v: {initial: [], writers: [Y]}}}": "",
	} {
		p := testkit.Plan(t, text, set)
		if err := hla.Check(p, p.Node("X")); want != "" {
			checkError(t, err, want)
		} else if err != nil {
			t.Errorf("%s: %v", set, err)
		}
	}
}
