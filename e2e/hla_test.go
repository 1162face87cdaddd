package e2e

import (
	"crypto/tls"
	"crypto/x509"
	"io"
	"math"
	"net"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/testkit"
	wire "github.com/tandem-sim/tandem/internal/testkit/hlaclient"
)

const hlaSecret, hlaToken = "sesame", "TANDEM_GATEWAY_TOKEN=" + hlaSecret

func hlaPort(p *testkit.Process, federate string) string {
	return p.Await(`the HLA port of ` + federate + ` is listening on (\S+)\n`)
}

// hlaIdentity returns the variables that give the port a certificate, and the file of its authority.
func hlaIdentity(t *testing.T) (env []string, authority string) {
	certificate, trust := newIdentity(t)
	for _, variable := range certificate {
		env = append(env, strings.Replace(variable, "NATS_", "TANDEM_HLA_", 1))
	}
	return env, strings.TrimPrefix(trust[0], "NATS_CA=")
}

// cutEvery returns the address of a proxy that cuts each connection once the server has sent so many bytes.
func cutEvery(t *testing.T, address string, bytes int64) string {
	listener := listenOnLoopback(t)
	carry := func(client net.Conn) {
		defer client.Close()
		if server, err := net.Dial("tcp", address); err == nil {
			defer server.Close()
			go func() {
				_, _ = io.Copy(server, client)
				server.Close()
			}()
			_, _ = io.CopyN(client, server, bytes)
		}
	}
	go func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			go carry(client)
		}
	}()
	return listener.Addr().String()
}

// paintShop has blocks for Paint, which an HLA federate can replace.
const paintShop = `
time: {end: 200, ticks_per_unit: 10}
entities: {part: {n: int}}
federates:
  Press: {blocks: {New: {type: source, entity: part, every: {exponential: 2}, set: {n: =count}, to: Out}, Out: {type: exit}}}
  Paint: {blocks: {In: {type: entry, to: Out}, Out: {type: exit}}}
  Store: {blocks: {In: {type: entry, to: Done}, Done: {type: sink}}}
links:
  - {from: Press.Out, to: Paint.In, entity: part, travel: 1}
  - {from: Paint.Out, to: Store.In, entity: part, travel: 3}
`

const externalPaint = "--set=federates.Paint={external: true}"

// paint plays that federate until it is granted a time of at least until.
func paint(c *wire.Client, until int64) {
	c.Call(wire.ConnectWithCredentials, wire.Password(hlaSecret))
	c.Call(wire.Join)
	c.Transfer(wire.Subscribe, "part", "Press", "Paint")
	out := c.Transfer(wire.Publish, "part", "Paint", "Store")
	for now := c.ManageTime(wire.Ticks(30)); now.Ticks() < until; {
		var parts []wire.Delivery
		now, parts = c.Advance(wire.NMR, wire.Ticks(math.MaxInt64))
		for _, part := range parts {
			n := wire.Message(wire.Field(1, part.Value[len(part.Value)-8:])).Ticks()
			c.Call(wire.Send, out.At(wire.Ticks(now.Ticks()+30), wire.Record("part", "Paint", "Store", n), part.Tag))
		}
	}
}

func paintToTheEnd(t *testing.T, address string, secure *tls.Config) {
	c := wire.Dial(t, address, secure).Open()
	paint(c, math.MaxInt64)
	c.Leave()
}

func TestAnHLAFederateGivesTheBlockModelsResultInEveryMode(t *testing.T) {
	t.Parallel()
	file := testkit.WriteFile(t, "federation.yaml", paintShop)
	want := sequentialOutcome(t, file)
	check := func(t *testing.T, got testkit.Outcome) {
		t.Helper()
		if got.Digest != want.Digest || got.Entities != want.Entities || got.Figure("Store.Done", "entered") < 50 {
			t.Errorf("the result is not the block model's:\n%.500s", got.Entities)
		}
	}
	for _, mode := range modes {
		t.Run(mode, func(t *testing.T) {
			identity, authority := hlaIdentity(t)
			trusting := &tls.Config{RootCAs: x509.NewCertPool(), ServerName: "127.0.0.1"}
			trusting.RootCAs.AppendCertsFromPEM([]byte(testkit.ReadFile(t, authority)))
			run, out := startRun(t, append(identity, hlaToken), file, externalPaint, "--mode", mode, "--hla=Paint=127.0.0.1:0")
			stranger := wire.Dial(t, hlaPort(run, "Paint"), trusting).Open()
			stranger.Throws("Unauthorized", wire.Connect)
			paintToTheEnd(t, hlaPort(run, "Paint"), trusting)
			run.Expect(0)
			check(t, testkit.ReadOutcome(t, out))
		})
	}
	t.Run("killed, under tandem federate", func(t *testing.T) {
		_, url := testkit.Broker(t)
		c := newCast(t, url, file, externalPaint).start("timecoord", "monitor", "Press", "Store")
		c.parts["Paint"] = c.spawn("Paint", "--hla=127.0.0.1:0")
		address := hlaPort(c.parts["Paint"], "Paint")
		first := wire.Dial(t, address, nil).Open()
		paint(first, 1000)
		_ = first.Close()
		c.parts["Paint"].Await("has lost its connection")
		paintToTheEnd(t, address, nil)
		check(t, c.finish())
		c.parts["Paint"].Expect(0, "starting it again (1 of 5)")
	})
}

func TestATracePassesThroughAnHLAFederateInItsTag(t *testing.T) {
	t.Parallel()
	c := newCollector(t, overHTTP)
	run, _ := startRun(t, c.env, testkit.WriteFile(t, "federation.yaml", paintShop), externalPaint, "--hla=Paint=127.0.0.1:0",
		"--end=20", "--set=federates.Press.blocks.New.every=10")
	paintToTheEnd(t, hlaPort(run, "Paint"), nil)
	run.Expect(0)
	c.spans().checkStory(t, "10 Press: create part, 10 Press: send Out, 11 Paint: receive In, 11 Paint: send Out, 14 Store: receive In, 14 Store: sink Done")
}

func TestWhatHLACannotServeIsRefusedBeforeTheRun(t *testing.T) {
	t.Parallel()
	file := testkit.WriteFile(t, "federation.yaml", paintShop)
	const seat, bounded, reason = "--hla=Paint=127.0.0.1:0", "--set=links.0.bounded=true", "Paint cannot be an HLA federate:\n  link Press.Out -> Paint.In is bounded"
	testkit.Tandem(t, "check", file, externalPaint, seat).Expect(0, "is valid")
	testkit.Tandem(t, "check", file, externalPaint, bounded).Expect(0, "is valid")
	for _, c := range [][]string{
		{reason, "check", bounded, "--hla=Paint"},
		{reason, "run", bounded, seat, "--mode=processes"},
		{reason, "federate", bounded, "--name=Paint", "--hla=127.0.0.1:0"},
		{"Press has a model of its own", "check", "--hla=Press"},
		{"Press has a model of its own", "run", "--hla=Press=127.0.0.1:0"},
		{"Press has a model of its own", "federate", "--name=Press", "--hla=127.0.0.1:0"},
		{"--hla takes NAME=HOST:PORT", "run", "--hla=127.0.0.1:0"},
		{"--hla takes NAME=HOST:PORT for any of Paint", "federate", "--name=Paint,Press", "--hla=Press=127.0.0.1:0"},
		{"--gateway and --hla both name Paint", "run", seat, "--gateway=Paint=127.0.0.1:0"},
		{"give only one of them", "federate", "--name=Paint", "--hla=127.0.0.1:0", "--listen=127.0.0.1:0"},
		{"is open to other hosts", "run", "--hla=Paint=:0"},
		{"is open to other hosts", "federate", "--name=Paint", "--hla=:0"},
		{"is only for an external federate", "check", "--set=federates.Press.sync_points=[Go]"},
		{"among the sync_points twice", "check", "--set=federates.Paint.sync_points=[Go, Go]"},
	} {
		testkit.Start(t, []string{"TANDEM_GATEWAY_TOKEN="}, testkit.Build(t, "./cmd/tandem"), append([]string{c[1], file, externalPaint}, c[2:]...)...).Expect(2, c[0])
	}
	run, _ := startRun(t, []string{"TANDEM_HLA_CERT=" + file}, file, externalPaint, seat)
	run.Expect(2, "TANDEM_HLA_CERT and TANDEM_HLA_KEY must name a certificate and its key")
}
