package e2e

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/tandem-sim/tandem/internal/testkit"
)

// parcels has A send B so many entities of so many bytes, one a second.
func parcels(t *testing.T, count, size int) string {
	return testkit.WriteFile(t, "parcels.yaml", fmt.Sprintf(`
name: parcels
time: {unit: s, end: %d}
entities: {parcel: {note: string}}
federates:
  A: {blocks: {Make: {type: source, entity: parcel, every: 1, first: 0, set: {note: %s}, to: Out}, Out: {type: exit}}}
  B: {blocks: {In: {type: entry, to: Wait}, Wait: {type: queue, to: Keep}, Keep: {type: activity, time: 1, set: {note: seen}, to: Done}, Done: {type: sink}}}
links: [{from: A.Out, to: B.In, entity: parcel, travel: 1}]`, count, strings.Repeat("x", size)))
}

func sequentialOutcome(t *testing.T, file string) testkit.Outcome {
	return testkit.Sequential(t, testkit.Load(t, file), nil)
}

// underWay starts a paced run with a journal, and returns once B has stored so many bytes.
func underWay(t *testing.T, file string, pace, bytes int, flags ...string) (*testkit.Process, probed) {
	t.Helper()
	p := testkit.Tandem(t, append([]string{"run", file, anyMetricsPort, fmt.Sprint("--set=time.pace=", pace)}, flags...)...)
	figures := probe(t, p)
	testkit.Eventually(t, "B has stored something", func() bool { return figures.figure(`tandem_journal_bytes_total{part="B"}`) > float64(bytes) })
	return p, figures
}

// account is a broker with one account, whose limits can change at a restart.
type account struct{ *lastingBroker }

func newAccount(t *testing.T) account { return account{newLastingBroker(t)} }

// limit returns the flags of a run "r" in the account.
func (a account) limit(user, settings string) []string {
	if !strings.Contains(settings, "jetstream") {
		settings += "\njetstream: enabled"
	}
	a.Kill()
	a.start("--config", testkit.WriteFile(a.t, "account.conf", "accounts {SIM {users: [{user: sim, password: sim, "+user+"}]\n"+settings+"}}"))
	return []string{"--nats", strings.Replace(a.url, "//", "//sim:sim@", 1), "--run", "r"}
}

func TestARunWorksWithinAnAccountsLimits(t *testing.T) {
	t.Parallel()
	file := parcels(t, 600, 500)
	for _, settings := range []string{
		"jetstream {max_bytes_required: true}",
		"jetstream {max_bytes_required: true, max_file: 100MB, disk_max_stream_bytes: 9MB}",
		"jetstream {max_consumers: 1}",
		"limits {max_payload: 20KB, max_subscriptions: 5}",
	} {
		t.Run(settings, func(t *testing.T) {
			t.Parallel()
			flags := newAccount(t).limit("", settings)
			first, _ := underWay(t, file, 200, 30_000, flags...)
			first.Kill()
			same(t, sequentialOutcome(t, file), testkit.Run(t, append(flags, file)...))
		})
	}
}

func TestALimitThatCannotBeMetIsNamedAndLosesNothing(t *testing.T) {
	t.Parallel()
	file := parcels(t, 50, 8000)
	for _, c := range []struct {
		user, settings, said string
		stream               *jetstream.StreamConfig
	}{
		{settings: "limits {max_payload: 4096}", said: "raise max_payload"},
		{settings: "limits {max_subscriptions: 2}", said: "raise max_subscriptions"},
		{settings: "limits {max_connections: 3}", said: "raise max_connections"},
		{user: `permissions: {publish: {deny: "transferEntity.>"}}`, said: "permissions allow that subject"},
		{user: `permissions: {subscribe: {deny: "tandem.r.to.B.*"}}`, said: "permissions allow that subject"},
		{user: `permissions: {publish: {deny: "tandem.r.journal.B"}}`, said: "permissions allow that subject"},
		{user: `permissions: {publish: {deny: "$JS.API.STREAM.CREATE.*"}}`, said: "permissions allow that subject"},
		{settings: "jetstream {max_streams: 1}", stream: &jetstream.StreamConfig{Name: "other"}, said: "raise the account's max_streams"},
		{stream: &jetstream.StreamConfig{Name: "other", Subjects: []string{"tandem.*.journal.>"}}, said: "another stream takes the subjects"},
		{stream: &jetstream.StreamConfig{Name: "TANDEM_r", AllowDirect: true, MaxAge: time.Hour}, said: "with no max_age"},
		{stream: &jetstream.StreamConfig{Name: "TANDEM_r", AllowDirect: true, Storage: jetstream.MemoryStorage}, said: "file storage"},
	} {
		t.Run(c.said, func(t *testing.T) {
			t.Parallel()
			broker := newAccount(t)
			flags := broker.limit(c.user, c.settings)
			mend := func() {}
			if c.stream != nil {
				js := orPanic(jetstream.New(connect(t, flags[1])))
				orPanic(js.CreateStream(t.Context(), *c.stream))
				mend = func() { orPanic(0, js.DeleteStream(t.Context(), c.stream.Name)) }
			}
			testkit.Tandem(t, append([]string{"run", file}, flags...)...).Expect(1, c.said)
			mend()
			same(t, sequentialOutcome(t, file), testkit.Run(t, append(broker.limit("", ""), file)...))
		})
	}
}

func TestAJournalWhoseSizeTandemChoseGrowsWhenTheRunStartsAgain(t *testing.T) {
	t.Parallel()
	file, broker := parcels(t, 300, 10_000), newAccount(t)
	flags := broker.limit("", "jetstream {max_bytes_required: true, max_file: 3MB}")
	testkit.Tandem(t, append([]string{"run", file}, flags...)...).Expect(1, "the broker's store is full; nothing is lost")
	same(t, sequentialOutcome(t, file), testkit.Run(t, append(broker.limit("", "jetstream {max_bytes_required: true}"), file)...))
}

func TestAProcessThatIsNotLetBackInSaysWhyAndLeaves(t *testing.T) {
	t.Parallel()
	for config, said := range map[string]string{"authorization {token: other}": "check NATS_TOKEN", "max_connections: -1": "raise max_connections"} {
		t.Run(said, func(t *testing.T) {
			t.Parallel()
			broker := newLastingBroker(t)
			c := newCast(t, broker.url, parcels(t, 10, 1)).start("timecoord", "A")
			c.parts["timecoord"].Await("waiting for B and the monitor to join")
			broker.Kill()
			broker.start("--config", testkit.WriteFile(t, "server.conf", config))
			for _, part := range c.parts {
				part.Expect(1, said)
			}
		})
	}
}
