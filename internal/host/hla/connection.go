package hla

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/tandem-sim/tandem/internal/host/gateway"
	"github.com/tandem-sim/tandem/internal/host/hla/encoding"
	"github.com/tandem-sim/tandem/internal/host/hla/fedpro"
	"github.com/tandem-sim/tandem/internal/host/lobby"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// connection is one client, from connect to disconnect. It is a fedpro.Handler.
type connection struct {
	listener *Listener
	lobby    *lobby.Lobby
	session  *fedpro.Session
	clock    clock

	isConnected bool
	federate    *federate // while it is joined
	// lost is why it was told that its connection is lost.
	lost error
	// caused are the callbacks that follow the response to this call.
	caused []callback
	warned map[string]bool
}

type callback struct {
	kind      fedpro.Callback
	arguments message
}

func (c *connection) Call(call fedpro.Call) {
	c.listener.mutex.Lock()
	defer c.listener.mutex.Unlock()
	result, err := c.serve(call)
	if thrown, ok := errors.AsType[exception](err); !ok {
		c.session.Respond(call, result)
	} else {
		c.session.Throw(call, thrown.name, thrown.details)
		if thrown.name == internalError { // a client that does not wait for its responses would never see it
			c.warnOnce(call.Service.String(), "was refused %s: %s", call.Service, thrown.details)
		}
	}
	for _, caused := range c.caused {
		c.session.Callback(caused.kind, caused.arguments)
	}
	c.caused = c.caused[:0]
}

func (c *connection) serve(call fedpro.Call) (message, error) {
	name := call.Service.String()
	switch {
	case c.lost != nil && name != "disconnect":
		return nil, throw("NotConnected", "%v", c.lost)
	case !c.isConnected && !strings.HasPrefix(name, "connect") && name != "disconnect":
		return nil, throw("NotConnected", "%s needs connect first", name)
	}
	if serve := connectionServices[name]; serve != nil {
		return serve(c, call.Message)
	}
	switch serve := federateServices[name]; {
	case serve == nil:
		return nil, notServed(call.Service)
	case c.federate == nil:
		return nil, throw("FederateNotExecutionMember", "%s is for a federate that has joined", name)
	default:
		return serve(c.federate, call.Message)
	}
}

func (c *connection) cause(kind fedpro.Callback, arguments message) {
	c.caused = append(c.caused, callback{kind, arguments})
}

func (c *connection) warnOnce(topic, format string, args ...any) {
	const most = 100
	if c.warned == nil {
		c.warned = map[string]bool{}
	}
	if !c.warned[topic] && len(c.warned) < most {
		c.warned[topic] = true
		c.listener.warnf(format, args...)
	}
}

func (c *connection) Failed(exception, details string) {
	if c.isConnected {
		c.warnOnce("callback", "threw %.60q in a callback: %.300q", exception, details)
	}
}

func (c *connection) Dropped() {
	c.listener.mutex.Lock()
	defer c.listener.mutex.Unlock()
	if c.setPresent(false); c.federate != nil {
		c.listener.warnf("has lost its connection, and has %v to resume its session or to join again", c.listener.server.Patience)
	}
}

func (c *connection) Resumed() {
	c.listener.mutex.Lock()
	defer c.listener.mutex.Unlock()
	if c.setPresent(true); c.federate != nil {
		c.listener.warnf("has resumed its session")
	}
}

func (c *connection) Ended(reason error) {
	c.listener.mutex.Lock()
	defer c.listener.mutex.Unlock()
	if c.setPresent(false); c.federate != nil {
		c.federate.dismiss(fmt.Errorf("the HLA federate did not resign: %w", reason))
	}
}

func (c *connection) setPresent(present bool) {
	if delete(c.listener.connected, c); present {
		c.listener.connected[c] = true
	}
	c.listener.announceChange()
}

// tokenSetting gives the token in the settings, as the 2010 API has no credentials.
const tokenSetting = "token="

var unicodeString, _ = ets.LookupDataType("HLAunicodeString")

func (c *connection) connect(configuration, credentials message) (message, error) {
	if c.isConnected {
		return nil, throw("AlreadyConnected", "it has connected already")
	}
	const settingsApplied = 2
	var token string
	var result message
	for _, setting := range strings.FieldsFunc(configuration.Text(3), func(r rune) bool { return strings.ContainsRune(",\r\n", r) }) {
		if given, ok := strings.CutPrefix(setting, tokenSetting); ok {
			token, result = given, message{}.WithNumber(3, settingsApplied)
		}
	}
	if password, err := encoding.Decode(unicodeString, credentials.Bytes(2)); err == nil && credentials.Text(1) == "HLAplainTextPassword" {
		token = password.(string)
	}
	if !lobby.Admits(c.listener.Token, token) {
		reason := fmt.Errorf("the token is wrong or missing; give the handler's %s as an HLAplainTextPassword, or in the settings as %sSECRET", gateway.TokenVariable, tokenSetting)
		c.lobby.NoteRefusal(c.session.Peer(), reason)
		return nil, throw("Unauthorized", "%v", reason)
	}
	if !c.session.Admit() {
		return nil, throw("ConnectionFailed", "the port has too many sessions")
	}
	c.isConnected = true
	c.setPresent(true)
	return message{}.With(1, result), nil
}

func (c *connection) disconnect(message) (message, error) {
	if c.federate != nil {
		return nil, throw("FederateIsExecutionMember", "it must resign before it disconnects")
	}
	c.isConnected, c.lost = false, nil
	return nil, nil
}

// create finds the run there already. Each federate has a port of its own, so it can still choose its kind of time.
func (c *connection) create(timeName string) error {
	if timeName = cmp.Or(timeName, floatTime); timeName != floatTime && timeName != integerTime {
		return throw("CouldNotCreateLogicalTimeFactory", "Tandem serves %s and %s, not %.60q", integerTime, floatTime, timeName)
	}
	c.clock.isFloat = timeName == floatTime
	return throw("FederationExecutionAlreadyExists", "the run exists, with the FOM that \"tandem fom\" prints; join it")
}

func (*connection) destroy(message) (message, error) {
	return nil, throw("FederatesCurrentlyJoined", "the run ends by itself, at time.end")
}

func (c *connection) join(name string) (message, error) {
	l := c.listener
	if c.federate != nil {
		return nil, throw("FederateAlreadyExecutionMember", "it has joined already")
	}
	// A federate that is started again may be here before its last life has been missed.
	isFree := func() bool { return l.joined == nil || l.joined.resigned || !l.connected[l.joined.connection] }
	switch {
	case !l.awaitFor(handOver, isFree):
		return nil, throw("FederateNameAlreadyInUse", "this port is for %s alone, which has joined", l.Node.Name)
	case l.joined != nil && l.joined.resigned:
		return nil, refuse("%s has resigned, and cannot join the same run again", l.Node.Name)
	case l.joined != nil:
		l.joined.dismiss(errors.New("the HLA federate did not resign: its connection closed, and another has joined in its place"))
	}
	c.federate = newFederate(c, cmp.Or(name, l.Node.Name))
	l.joined = c.federate
	l.announceChange()
	return message{}.With(1, message{}.WithHandle(1, handleOf(l.Node)).WithText(2, c.clock.name())), nil
}
