package e2e

import (
	"bufio"
	"fmt"
	"net"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/testkit"
	"github.com/tandem-sim/tandem/pkg/ets"
)

func TestGroupsChangeNoResultAndTheResultsNameThem(t *testing.T) {
	t.Parallel()
	phold := []string{testkit.Case("bench-phold"), "--end=50"}
	for _, c := range []struct {
		file, flags []string
		want        [][]string
	}{
		{phold, nil, [][]string{{"lp-0", "lp-1", "lp-2", "lp-3"}}},
		{phold, []string{noGroups}, nil},
		{phold, []string{"--mode=processes", "--group=lp-0..1", "--group=lp-3,lp-2"}, [][]string{{"lp-0", "lp-1"}, {"lp-2", "lp-3"}}},
		{[]string{testkit.Case("b1-resource")}, []string{"--mode=processes", "--group=North,South"}, [][]string{{"North", "South"}}},
		{[]string{testkit.Case("a2-bounded")}, []string{"--group=Lathe,Oven"}, [][]string{{"Lathe", "Oven"}}},
	} {
		got := testkit.Run(t, slices.Concat(c.file, c.flags)...)
		same(t, testkit.Run(t, append(c.file, "--mode=sequential")...), got)
		if diff := cmp.Diff(c.want, got.Execution.Groups); diff != "" {
			t.Errorf("the groups of %v (-want +got):\n%s", c.flags, diff)
		}
	}
}

func TestTheReportNamesTheFlagThatWouldGroupACycle(t *testing.T) {
	t.Parallel()
	for flag, want := range map[string]string{noGroups: "Give <code>--group North,South</code>", "--group=North,South": "as with <code>--group North,South</code>"} {
		p, out := startRun(t, nil, testkit.Case("b1-resource"), flag)
		if p.Expect(0); !strings.Contains(testkit.ReadFile(t, filepath.Join(out, "report.html")), want) {
			t.Errorf("with %s, the report lacks %q", flag, want)
		}
	}
}

func TestEveryTransferWithinAGroupIsPublishedOnce(t *testing.T) {
	t.Parallel()
	_, url := testkit.Broker(t)
	conn := connect(t, url)
	heard := orPanic(conn.SubscribeSync("transferEntity.>"))
	orPanic(0, conn.Flush())
	got := testkit.Run(t, parcels(t, 3000, 1), "--nats", url)
	if len(got.Execution.Groups) != 1 {
		t.Fatalf("the groups are %v", got.Execution.Groups)
	}
	counts, total := make([]int64, len(got.Links)), int64(0)
	for _, link := range got.Links {
		total += link.Sent
	}
	for range total {
		var transfer ets.Transfer
		orPanic(0, transfer.Decode(orPanic(heard.NextMsgWithContext(t.Context())).Data))
		if counts[transfer.Link]++; transfer.Sequence != counts[transfer.Link] {
			t.Fatalf("transfer %d of link %d came in place of %d", transfer.Sequence, transfer.Link, counts[transfer.Link])
		}
		if note := transfer.Attributes[0].Value; note != "x" {
			t.Fatalf("transfer %d was published as its receiver had changed it: %v", transfer.Sequence, note)
		}
	}
	orPanic(0, conn.Flush())
	if more, _, _ := heard.Pending(); more > 0 || total < 1000 {
		t.Errorf("%d transfers were sent, and %d more published", total, more)
	}
}

func groupsIn(s *host.Status) (groups string) {
	for _, node := range s.Nodes {
		if node.Group != "" {
			groups += fmt.Sprintf("%s:%s ", node.Name, node.Group)
		}
	}
	return groups
}

func TestAKilledRunGoesOnInOtherGroups(t *testing.T) {
	t.Parallel()
	_, url := testkit.Broker(t)
	w := newWorks(t, url).start(worksParts...).advance()
	regroup := func(old []string, groups []string, want string) {
		for _, name := range old {
			w.kill(name)
			delete(w.parts, name)
		}
		for _, group := range groups {
			w.parts[group] = w.spawn(group, worksPace)
		}
		w.advance()
		awaitStatus(t, w.conn, "the groups are "+want, func(s *host.Status) bool { return groupsIn(s) == want })
	}
	regroup([]string{"Lathe", "Paint"}, []string{"Lathe,Paint"}, "Lathe:Lathe Paint:Lathe @arbiter-0:Lathe ")
	w.parts["sharedstate"].Await("the arbiter of fitter now runs in the group of its users")
	regroup([]string{"Lathe,Paint"}, []string{"Lathe,Paint"}, "Lathe:Lathe Paint:Lathe @arbiter-0:Lathe ")
	regroup([]string{"Lathe,Paint", "Oven"}, []string{"Lathe", "Paint,Oven"}, "Paint:Paint Oven:Paint ")
	w.finish()
}

func TestAGroupNeedsNoServiceForWhatOnlyItShares(t *testing.T) {
	t.Parallel()
	_, url := testkit.Broker(t)
	c := newCast(t, url, testkit.Case("d1-variables"), "--linger").start("timecoord", "monitor")
	figures := probe(t, c.spawn("Factory,Shop,Auditor", anyMetricsPort))
	for _, part := range []string{"Factory", "Shop", "Auditor", "@variable-stock"} {
		figures.awaitFigure(fmt.Sprintf("tandem_simulation_time{part=%q}", part), 100)
	}
	c.parts["monitor"].Await("Digest")
	testkit.CheckRows(t, "d1-variables", testkit.ReadOutcome(t, c.out).Entities)
}

func TestAStoredRunResumesUnderAnotherGroupingOnOneCore(t *testing.T) {
	t.Parallel()
	file, store := parcels(t, 400, 1), "--store="+t.TempDir()
	for _, flags := range [][]string{{store}, {store, noGroups}} {
		p, _ := underWay(t, file, 20, 100, flags...)
		p.Kill()
	}
	p, out := startRun(t, []string{"GOMAXPROCS=1"}, file, store, "--group=A,B")
	p.Expect(0, "B is running again from its journal")
	same(t, sequentialOutcome(t, file), testkit.ReadOutcome(t, out))
}

// Its node is in the middle of a step all the while.
func TestWhatASilentModelHasSentGoesOn(t *testing.T) {
	t.Parallel()
	_, url := testkit.Broker(t)
	conn := connect(t, url)
	heard := orPanic(conn.SubscribeSync("transferEntity.Store.>"))
	orPanic(0, conn.Flush())
	p, _ := startRun(t, nil, joining("relay.yaml"), "--nats", url, "--run=r", "--gateway=Relay=127.0.0.1:0")
	client := orPanic(net.Dial("tcp", p.Await(gatewayAddress)))
	defer client.Close()
	for replies, requests := bufio.NewScanner(client), []string{`{"op": "hello", "version": 1}`, `{"op": "send", "exit": "Out", "entity": {}}`}; len(requests) > 0; requests = requests[1:] {
		if fmt.Fprintln(client, requests[0]); !replies.Scan() || strings.Contains(replies.Text(), `"error"`) {
			t.Fatalf("%s was answered with %q", requests[0], replies.Text())
		}
	}
	testkit.Eventually(t, "the transfer is published", func() bool { pending, _, _ := heard.Pending(); return pending == 1 })
	awaitStatus(t, conn, "all have reported", func(s *host.Status) bool { return s.State == "running" })
}
