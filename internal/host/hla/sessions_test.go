package hla_test

import (
	"crypto/tls"
	"errors"
	"io"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/host/hla"
	"github.com/tandem-sim/tandem/internal/host/lobby"
	"github.com/tandem-sim/tandem/internal/testkit"
	wire "github.com/tandem-sim/tandem/internal/testkit/hlaclient"
)

func TestACutAtEveryCallChangesNothing(t *testing.T) {
	r := start(t)
	s, cuts := r.station(3), 0
	// In turn: the call is lost, its response may be, and the server has not missed the connection.
	call := func(service int, arguments []byte) {
		if cuts++; cuts%3 == 0 {
			_ = s.Close()
		}
		answer := s.Ask(service, arguments)
		if cuts%3 == 1 {
			_ = s.Close()
		}
		equal(t, "the status", 0, s.Resume())
		_, exception := answer()
		equal(t, "the exception", "", exception)
	}
	for now := int64(0); now != math.MaxInt64; {
		call(wire.NMR, wire.Field(1, wire.Ticks(math.MaxInt64)))
		granted, all := s.AwaitGrant()
		now = granted.Ticks()
		for _, part := range all {
			call(wire.Send, s.out.At(wire.Ticks(now+3), part.Value, part.Tag))
		}
	}
	s.Leave()
	checkSame(t, withBlocks(t), r.outcome())
	equal(t, "the status of a session that has ended", 1, s.Resume())
}

func TestAFederateThatGoesWithoutResigningIsLost(t *testing.T) {
	for reason, leave := range map[string]func(*rig, station){
		"it ended its session":            func(_ *rig, s station) { s.Terminate() },
		"was not resumed within":          func(_ *rig, s station) { _ = s.Close() },
		"another has joined in its place": func(r *rig, s station) { _ = s.Close(); wire.Joined(t, r.Address()).Close() },
		"a frame of type 22":              func(_ *rig, s station) { s.Post(22, nil) },
		"the wrong session ID":            func(_ *rig, s station) { s.ID++; s.Post(3, nil) },
		"this one says 4194305":           func(_ *rig, s station) { _, _ = s.Write(wire.Words(4<<20+1, 0, 0, 0, 0, 0)) },
	} {
		patience := time.Hour
		if strings.Contains(reason, "resumed") {
			patience = time.Millisecond
		}
		r := listen(t, testkit.Plan(t, shop), hla.Config{}, patience).begin(nil)
		s := r.station(1)
		s.Advance(wire.TAR, wire.Ticks(20))
		leave(r, s)
		_, err := r.wait()
		if checkError(t, err, reason); !errors.Is(err, port.ErrModelLost) {
			t.Errorf("%v would not start the federate again", err)
		}
	}
}

func TestOnePortSeatsOneFederate(t *testing.T) {
	t.Parallel()
	r := start(t)
	first, second := r.station(3), wire.Dial(t, r.Address(), nil).Open()
	second.Call(wire.Connect)
	second.Throws("FederateNameAlreadyInUse", wire.Join)
	first.echo(wire.NMR, 3)
	r.outcome()
}

func TestAFederateHearsWhyTheRunHasStopped(t *testing.T) {
	r := start(t)
	s := r.station(1)
	r.stop(errors.New("the roof fell in"))
	equal(t, "the reason", "the run has stopped: the roof fell in", string(s.Expect(wire.ConnectionLost).Get(1)))
	s.Throws("NotConnected: the roof fell in", wire.QueryTime)
}

func checkClosed(t *testing.T, c *wire.Client) {
	t.Helper()
	if frame, err := c.Read(); err == nil || errors.Is(err, os.ErrDeadlineExceeded) {
		t.Errorf("the connection is open, and gave %+v, %v", frame, err)
	}
}

func TestAStrangerNeedsTheToken(t *testing.T) {
	r := listen(t, testkit.Plan(t, shop), hla.Config{Token: "sésame"}, time.Hour)
	open := func() *wire.Client { return wire.Dial(t, r.Address(), nil).Open() }
	settings := func(text string) []byte { return wire.Field(1, wire.Text(3, text)) }
	c := open()
	c.Throws("Unauthorized: TANDEM_GATEWAY_TOKEN", wire.Connect)
	c.Throws("Unauthorized", wire.ConnectWithCredentials, wire.Password("sesame"))
	c.Throws("Unauthorized", wire.ConnectWithConfiguration, settings("token=sésame2"))
	c.Throws("NotConnected", wire.Join)
	equal(t, "the status of resuming a stranger's session", 1, c.Resume())
	r.awaitLog("refused a connection")

	c = open()
	c.Post(20, make([]byte, 5000))
	checkClosed(t, c)

	open().Call(wire.ConnectWithConfiguration, settings("API.version=IEEE 1516-2010\ntoken=sésame"))
	c = open()
	c.Call(wire.ConnectWithCredentials, wire.Password("sésame"))
	c.Throws("FederationExecutionAlreadyExists", wire.Create, wire.Field(2, make([]byte, 1<<20)))
}

func TestStrangersCannotCrowdOutAFederate(t *testing.T) {
	r := start(t)
	s, oldest := r.station(3), wire.Dial(t, r.Address(), nil).Open()
	for range lobby.MaxStrangers {
		wire.Dial(t, r.Address(), nil).Open()
	}
	checkClosed(t, oldest)
	for reason, opening := range map[string][]byte{
		"this one says":           []byte("GET / HTTP/1.1\r\nHost: localhost\r\n\r\n"),
		"start or resume a sessi": wire.Frame{Type: 20}.Bytes(),
	} {
		c := wire.Dial(t, r.Address(), nil)
		_, _ = c.Write(opening)
		r.awaitLog(reason)
		checkClosed(t, c)
	}
	c := wire.Dial(t, r.Address(), nil)
	_, _ = c.Write(wire.Frame{Type: 1, Payload: wire.Words(2)}.Bytes())
	status, _ := c.Read()
	equal(t, "the status for another version", string(wire.Words(1)), string(status.Payload))
	s.echo(wire.NMR, 3)
	r.outcome()
}

func TestThePortHoldsOnlySoManySessions(t *testing.T) {
	r := listen(t, testkit.Plan(t, shop), hla.Config{}, time.Hour)
	for range 64 {
		wire.Dial(t, r.Address(), nil).Open().Call(wire.Connect)
	}
	wire.Dial(t, r.Address(), nil).Open().Throws("ConnectionFailed: too many", wire.Connect)
}

func TestTLS(t *testing.T) {
	issuer := httptest.NewTLSServer(nil) // for its certificate
	issuer.Close()
	trusting := &tls.Config{RootCAs: issuer.Client().Transport.(*http.Transport).TLSClientConfig.RootCAs, ServerName: "127.0.0.1"}
	r := listen(t, testkit.Plan(t, shop), hla.Config{TLS: &tls.Config{Certificates: issuer.TLS.Certificates}}, time.Hour).begin(nil)
	plain := wire.Dial(t, r.Address(), nil)
	_, _ = plain.Write(wire.Frame{Type: 1, Payload: wire.Words(1)}.Bytes())
	r.awaitLog("takes only TLS")

	c := wire.Dial(t, r.Address(), trusting).Open()
	c.Call(wire.Connect)
	c.Call(wire.Join)
	equal(t, "the status", 0, c.Resume())
	ready(c, wire.Ticks(3)).echo(wire.NMR, 3)
	checkSame(t, withBlocks(t), r.outcome())

	r = start(t)
	_, _ = io.WriteString(wire.Dial(t, r.Address(), trusting), "hello")
	r.awaitLog("it speaks TLS, and the port does not")
}

// FuzzCalls makes any call, with any arguments, of a federate that is ready to advance. None may fail the run.
func FuzzCalls(f *testing.F) {
	class := wire.Class{Handle: wire.Field(1, wire.Words(4)), Member: wire.Field(1, wire.Words(1))}
	f.Add(uint8(wire.Send), class.At(wire.Ticks(7), wire.Record("part", "X", "Shop", 1), []byte("tandem:0:-")))
	f.Add(uint8(wire.NMR), wire.Field(1, wire.Ticks(20)))
	f.Add(uint8(wire.ModifyLookahead), wire.Field(1, wire.Ticks(math.MaxInt64)))
	f.Add(uint8(wire.RegisterPointWithSet), append(wire.Text(1, "\xff"), wire.Field(3, wire.Field(1, class.Handle))...))
	f.Add(uint8(wire.InteractionClass), wire.Text(1, "sharedEvent"))
	f.Fuzz(func(t *testing.T, service uint8, arguments []byte) {
		r := start(t)
		s := r.station(0)
		s.Ask(max(int(service), 1), arguments)()
		s.Ask(wire.Resign)()
		r.outcome()
	})
}
