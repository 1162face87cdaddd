package e2e

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/tandem-sim/tandem/internal/testkit"
)

// partnersBroker has the users that the docs give, for federate Paint of run r.
func partnersBroker(t *testing.T) (host, partner string) {
	block := regexp.MustCompile("(?s)```\n(authorization.*?)```").FindStringSubmatch(testkit.ReadFile(t, testkit.Path("docs", "security.md")))
	if block == nil {
		t.Fatal("the docs give no permissions")
	}
	config := testkit.WriteFile(t, "partners.conf", strings.NewReplacer("monday", "r", "Press", "Paint").Replace(block[1]))
	_, url := guardedBroker(t, []string{"HOST_PASSWORD=first", "PARTNER_PASSWORD=second"}, "--config", config)
	return strings.Replace(url, "//", "//host:first@", 1), strings.Replace(url, "//", "//partner:second@", 1)
}

func TestAPartnersPermissionsSuffice(t *testing.T) {
	t.Parallel()
	host, partner := partnersBroker(t)
	w := newWorks(t, host)
	var lives []*testkit.Process
	join := func() {
		w.parts["Paint"] = w.spawn("Paint", "--nats", partner)
		lives = append(lives, w.parts["Paint"])
	}
	join()
	w.start("timecoord", "sharedstate", "monitor", "Lathe", "Oven").advance().awaitJournal("Paint")
	w.kill("Paint")
	join()
	w.advance().finish()
	lives[1].Expect(0, "Paint is running again from its journal")
	join()
	lives[2].Expect(0, "run r is already complete")
	for _, life := range lives {
		if strings.Contains(strings.ToLower(life.Stderr()), "violation") {
			t.Errorf("the partner lacked a permission: %s", life.Stderr())
		}
	}
}

func TestAPartnerCannotReadOrWriteWhatIsNotItsOwn(t *testing.T) {
	t.Parallel()
	host, partner := partnersBroker(t)
	newWorks(t, host).start(worksParts...).advance().kill("Paint")
	conn := orPanic(nats.Connect(partner, nats.CustomInboxPrefix("tandem.r.inbox.Paint"), nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {})))
	defer conn.Close()
	checkDenied := func(subject string, err error) {
		t.Helper()
		if err := errors.Join(err, conn.Flush()); err != nil {
			t.Fatal(err)
		}
		if err := conn.LastError(); !errors.Is(err, nats.ErrPermissionViolation) || !strings.Contains(err.Error(), fmt.Sprintf("%q", subject)) {
			t.Errorf("the partner may use %s", subject)
		}
	}
	for _, subject := range []string{
		">", "transferEntity.>", "transferEntity.*.*.*.r", "transferEntity.Lathe.Oven.part.r", "transferEntity.Paint.*.*.other",
		"tandem.r.>", "tandem.r.journal.Oven", "tandem.r.journal.*", "tandem.r.to.Oven.*", "tandem.r.to.@timecoord.*", "tandem.r.inbox.Oven.>", "_INBOX.>", "$JS.>",
	} {
		_, err := conn.SubscribeSync(subject)
		checkDenied(subject, err)
	}
	for _, subject := range []string{
		"transferEntity.Lathe.Oven.part.r", "tandem.r.to.Oven.@timecoord", "tandem.r.journal.Oven", "tandem.r.journal.@timecoord", "tandem.r.status",
		"$JS.API.DIRECT.GET.TANDEM_r", "$JS.API.DIRECT.GET.TANDEM_r.tandem.r.journal.Oven", "$JS.API.STREAM.MSG.GET.TANDEM_r",
		"$JS.API.CONSUMER.CREATE.TANDEM_r.Paint", "$JS.API.CONSUMER.CREATE.TANDEM_r.Paint.tandem.r.journal.Oven",
		"$JS.API.CONSUMER.MSG.NEXT.TANDEM_r.Oven", "$JS.API.STREAM.DELETE.TANDEM_r", "$JS.API.STREAM.CREATE.COPY",
	} {
		checkDenied(subject, conn.Publish(subject, nil))
	}

	// On the subjects that it may use, a request's body cannot name another journal.
	const get, create = "$JS.API.DIRECT.GET.TANDEM_r.tandem.r.journal.Paint", "$JS.API.CONSUMER.CREATE.TANDEM_r.Paint.tandem.r.journal.Paint"
	ask := func(subject, body string) *nats.Msg {
		return orPanic(conn.RequestWithContext(t.Context(), subject, []byte(body)))
	}
	if from := ask(get, "").Header.Get("Nats-Subject"); from != "tandem.r.journal.Paint" {
		t.Errorf("asked for its own entry, it got one from %q", from)
	}
	for _, body := range []string{`{"seq": 1}`, `{"last_by_subj": "tandem.r.journal.Oven"}`} {
		if from := ask(get, body).Header.Get("Nats-Subject"); from != "" {
			t.Errorf("%s got an entry from %s", body, from)
		}
	}
	for filter, allowed := range map[string]bool{
		`"filter_subject": "tandem.r.journal.Paint"`: true, `"filter_subject": "tandem.r.journal.Oven"`: false,
		`"filter_subjects": ["tandem.r.journal.Paint", "tandem.r.journal.Oven"]`: false, `"description": "no filter"`: false,
	} {
		answer := string(ask(create, `{"stream_name": "TANDEM_r", "config": {"name": "Paint", "ack_policy": "none", `+filter+`}}`).Data)
		if strings.Contains(answer, `"error"`) == allowed {
			t.Errorf("a consumer with %s got the answer %s", filter, answer)
		}
	}
}
