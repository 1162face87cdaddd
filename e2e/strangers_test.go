package e2e

import (
	"bytes"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/tandem-sim/tandem/internal/base/msgpack"
	"github.com/tandem-sim/tandem/internal/bus/transport"
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/testkit"
)

func TestWithAJournalTheFirstOfOneNameIsFencedOff(t *testing.T) {
	t.Parallel()
	_, url := testkit.Broker(t)
	w := newWorks(t, url).start(worksParts...).advance()
	for _, name := range []string{"Oven", "Paint", "timecoord", "sharedstate"} {
		first := w.parts[name]
		w.start(name)
		first.Expect(1, "was refused: a newer process has joined under the same name")
		w.advance()
	}
	w.spawn("timecoord", "--no-journal").Expect(1, "run r already has one")
	w.finish()
}

func TestAFederateThatIsFencedOffInMidStepSaysTheSame(t *testing.T) {
	t.Parallel()
	_, url := testkit.Broker(t)
	file := testkit.WriteFile(t, "federation.yaml", "time: {end: 10}\nfederates: {X: {external: true}}")
	part := func(args ...string) *testkit.Process { return testkit.Tandem(t, append(args, file, "--nats", url)...) }
	part("monitor")
	coordinator, first := part("timecoord"), part("federate", "--name", "X", "--listen", "127.0.0.1:0")
	coordinator.Await("waiting to hear from X") // no model connects, so its first step never ends
	part("federate", "--name", "X", "--listen", "127.0.0.1:0")
	first.Expect(1, "X was refused: a newer process has joined under the same name")
}

// joinPacket is the part of a join that every version of the protocol keeps.
func joinPacket(version int64) []byte {
	var w msgpack.Writer
	const joinKind, instance = 1, 7
	for _, field := range []int64{joinKind, version, instance} {
		w.Int(field)
	}
	return w.Data()
}

func TestAnotherFileSeedOrVersionIsRefused(t *testing.T) {
	t.Parallel()
	_, url := testkit.Broker(t)
	w := newWorks(t, url).start(worksParts...).advance()
	other := testkit.WriteFile(t, "federation.yaml", strings.Replace(testkit.ReadFile(t, worksFile), "travel: 5", "travel: 6", 1))
	for _, name := range []string{"Oven", "timecoord", "monitor", "sharedstate"} {
		newCast(t, url, worksFile).spawn(name, "--seed", "2").Expect(1, "was refused", "seed is 2 where the run has 1")
		newCast(t, url, other).spawn(name).Expect(1, "was refused", "links differs")
	}
	newCast(t, url, testkit.Case("bicycle")).spawn("BAL").Expect(1, "BAL was refused: its federation is not that of the run")

	answers, err := w.conn.SubscribeSync(transport.PacketSubject("r", "Oven", protocol.CoordinatorName))
	if err != nil || w.conn.Publish(transport.PacketSubject("r", protocol.CoordinatorName, "Oven"), joinPacket(99)) != nil {
		t.Fatal(err)
	}
	testkit.Eventually(t, "version 99 is refused", func() bool {
		answer, err := answers.NextMsg(0)
		return err == nil && bytes.Contains(answer.Data, []byte("it speaks version 99 of the protocol, and the time coordinator version "))
	})
	w.advance().finish()
}

func TestStrayMessagesOnEverySubjectChangeNothing(t *testing.T) {
	t.Parallel()
	_, url := testkit.Broker(t)
	w := newWorks(t, url)
	heard, err := w.conn.SubscribeSync(">")
	if err != nil {
		t.Fatal(err)
	}
	w.start(worksParts...).advance()
	awaitStatus(t, w.conn, "every link is in use", func(s *host.Status) bool { return s.Sent[2] > 1 })
	samples := map[string]*nats.Msg{transport.StatusOfAll: {}}
	for pending, _, _ := heard.Pending(); pending > 0; pending-- {
		message, _ := heard.NextMsgWithContext(t.Context())
		if prefix, _, isReply := strings.Cut(message.Subject, ".inbox."); isReply {
			samples[prefix+".inbox"] = message // one will do, as each request has a subject of its own
		} else if !strings.HasPrefix(message.Subject, "$") && !strings.HasPrefix(message.Subject, nats.InboxPrefix) {
			samples[message.Subject] = message
		}
	}
	_ = heard.Unsubscribe()
	if samples["tandem.r.journal.Oven"] == nil || samples["transferEntity.Paint.Lathe.part.r"] == nil || len(samples) < 30 {
		t.Fatalf("only %d subjects were in use", len(samples))
	}

	publish := func(subject string, header nats.Header, data []byte) {
		if w.conn.PublishMsg(&nats.Msg{Subject: subject, Header: header, Data: data}) != nil || w.conn.Flush() != nil {
			t.Fatalf("publishing on %.100s failed", subject)
		}
	}
	noise := make([]byte, w.conn.MaxPayload())
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	foreignEntry := samples["tandem.r.journal.Lathe"]
	for subject, sample := range samples {
		if sample.Subject != "" {
			subject = sample.Subject
		}
		sample.Header.Del("Nats-Expected-Last-Subject-Sequence") // with which the stream would refuse it
		for _, data := range [][]byte{nil, noise[:9], noise, []byte(`{"hello": 1}`), {0xdd, 0xff, 0xff, 0xff, 0xff}, {1, 1, 1, 0xce, 0, 1, 0x80, 0}} {
			publish(subject, nil, data)
		}
		if n := len(sample.Data); n > 0 {
			publish(subject, sample.Header, sample.Data[:n/2])
			publish(subject, sample.Header, sample.Data[:n-1])
			publish(strings.NewReplacer("Lathe", "Nobody", "Oven", "Nobody", "Paint", "Nobody").Replace(subject)+"x", nil, sample.Data)
		}
		if strings.Contains(subject, ".journal.") && sample != foreignEntry {
			publish(subject, nats.Header{"Tandem-Writer": foreignEntry.Header["Tandem-Writer"], "Tandem-Seal": foreignEntry.Header["Tandem-Seal"]}, foreignEntry.Data)
		}
	}
	publish("transferEntity.Paint.Nobody.part.r", nil, samples["transferEntity.Paint.Lathe.part.r"].Data)
	publish("transferEntity.Oven.Lathe.part.r", nil, samples["transferEntity.Paint.Lathe.part.r"].Data)
	// The answer to this would be too long for the broker, which would hang up.
	prefix := transport.PacketSubject("r", protocol.CoordinatorName, "")
	publish(prefix+strings.Repeat("x", 4096-len(prefix)-len(" 3")), nil, joinPacket(99))

	w.advance().parts["Oven"].Await("Oven ignored a message")
	w.kill(worksParts...).start(worksParts...).advance().finish() // so the strays in the journal are read too
}

func TestWithoutAJournalTheSecondOfOneNameIsRefused(t *testing.T) {
	t.Parallel()
	_, url := testkit.Broker(t)
	c := newCast(t, url, joining("relay.yaml")).start("sharedstate", "monitor", "Feed", "Store")
	c.parts["timecoord"], c.parts["Relay"] = c.spawn("timecoord", "--no-journal"), c.spawn("Relay", "--listen", "127.0.0.1:0")
	awaitStatus(t, connect(t, url), "the run is under way", func(s *host.Status) bool { return s.State == "running" })

	c.spawn("Store").Expect(1, "Store was refused: another process has already joined under that name")
	for _, flags := range [][]string{{"--no-journal"}, {"--no-journal", "--seed", "2"}, nil} {
		c.spawn("timecoord", flags...).Expect(1, "the time coordinator was refused: run r already has one")
	}
	testkit.Start(t, nil, goRelay(t), "--gateway", c.parts["Relay"].Await(gatewayAddress)).Expect(0) // the run could not end without it
	same(t, testkit.Run(t, c.file, "--mode=sequential", byCommand("Relay", goRelay(t))), c.finish())
}
