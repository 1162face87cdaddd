package integration

import (
	"encoding/json"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/testkit"
	"github.com/tandem-sim/tandem/pkg/ets"
)

func TestClusterADefaultInstallCanBeWatchedByItsNotesAndByTheManual(t *testing.T) {
	n, dir := newNamespace(t), t.TempDir()
	n.typed(dir, `helm install sim charts/tandem --wait`).Expect(0)
	watch := n.typed(dir, `kubectl exec service/sim-monitor -- tandem watch 'transferEntity.>'`)
	watch.Await("FPL -> BAL  frame")
	watch.Kill()
	n.fromNotes("tandem watch", "--count 20", ".").Expect(0, "WPL -> BAL  wheel")
	n.fromNotes("tandem status", "--exit-code", ".").Expect(3, "is running")

	conn, err := nats.Connect(n.forward("service/sim-broker", "4222"), nats.Token(n.secret("NATS_TOKEN")))
	check(t, err)
	defer conn.Close()
	subscription, err := conn.SubscribeSync("transferEntity.BAL.FPL.>")
	check(t, err)
	message, err := subscription.NextMsg(4 * time.Minute)
	check(t, err)
	var transfer ets.Transfer
	check(t, transfer.Decode(message.Data))
	equal(t, "what a plain subscriber got", "frame", transfer.Entity)
	conn.Close()

	page := n.typed(dir, `kubectl port-forward service/sim-monitor 8080`).Await(`Forwarding from (\S+)`)
	clock := regexp.MustCompile(`id="progress".*`)
	first := clock.FindString(download(t, page, "/"))
	testkit.Eventually(t, "the page moves on from "+first, func() bool { return clock.FindString(download(t, page, "/")) != first })
	n.awaitStatus("half the run is done", func(s *host.Status) bool { return s.Time > s.End/2 })
	n.typed(dir, `helm test sim --timeout 24h`).Expect(0, "Succeeded")
	n.typed(dir, `kubectl exec service/sim-monitor -- tandem results localhost:8080 --out - | tar -x`).Expect(0)
	same(t, sequential(t, example("bicycle")), testkit.ReadOutcome(t, dir))
}

func TestClusterTheReadmeLeadsToTransfersScalingAndTraces(t *testing.T) {
	n, dir := newNamespace(t), t.TempDir()
	n.images += ",jaeger.image=" + imageWith(t, "jaeger", testkit.Tool(t, "jaeger"))
	n.typed(dir, `helm install sim charts/tandem --wait --set 'jaeger.enabled=true,overrides={time.pace=500,federates.FPL.max_replicas=4}'`).Expect(0)
	n.typed(dir, `kubectl exec service/sim-monitor -- tandem watch 'transferEntity.>' --count 20`).Expect(0, "WPL -> BAL  wheel")
	n.typed(dir, `kubectl scale statefulset -l tandem/federate=FPL --replicas=2`).Expect(0)
	n.awaitJoined("FPL-1")
	traces := n.typed(dir, `kubectl port-forward service/sim-jaeger 16686`).Await(`Forwarding from (\S+)`)
	testkit.Eventually(t, "Jaeger has traces", func() bool { return strings.Contains(download(t, traces, "/api/services"), "BAL") })
}

func TestClusterTheManualsOwnFederationGetsItsFilesAndGrows(t *testing.T) {
	n, dir := newNamespace(t), t.TempDir()
	check(t, os.CopyFS(dir, os.DirFS("testdata/manual/shop")))
	n.images += ",federates.Pack.image=" + pythonImage(t)
	n.typed(dir, `helm install sim charts/tandem --wait --set-file federation=federation.yaml --set-file files.tables/orders.csv=tables/orders.csv --set-file federates.Paint.privateFiles.paint.yaml=paint.yaml --set federates.Pack.image=tandem-python --set-file federates.Pack.privateFiles.pack.py=pack.py`).Expect(0)
	n.awaitStatus("the orders are packed", func(s *host.Status) bool { return s.Time > 4 })
	n.typed(dir, `kubectl scale statefulset -l app.kubernetes.io/instance=sim,tandem/federate=desk --replicas=5`).Expect(0)
	n.awaitJoined("desk-4")
}

func TestClusterTheNotesLeadToAHeldRunThatIsTracedAndScaled(t *testing.T) {
	n := newNamespace(t)
	jaeger := imageWith(t, "jaeger", testkit.Tool(t, "jaeger"))
	n.install(chart, "--set=jaeger.image="+jaeger).Expect(0)
	n.fromNotes(" upgrade sim", "", testkit.Path()).Expect(0)
	n.awaitStatus("the run is held", func(s *host.Status) bool { return s.State == "starting" && strings.Contains(s.Note, "is held") })
	n.fromNotes("tandem watch", "--count 1", ".").Expect(0, " #1 ")
	n.fromNotes(" scale ", "", ".").Expect(0)
	n.awaitJoined("FPL-1")

	traces := n.forward("service/sim-jaeger", "16686")
	testkit.Eventually(t, "Jaeger has a wheel's trace through two federates", func() bool {
		var found struct {
			Data []struct {
				Processes map[string]struct{ ServiceName string }
			}
		}
		check(t, json.Unmarshal([]byte(download(t, traces, "/api/traces?service=BAL&operation=Inspect&limit=1")), &found))
		return len(found.Data) > 0 && strings.Contains(fmt.Sprint(found.Data[0].Processes), "WPL")
	})
	n.awaitStatus("half the run is done", func(s *host.Status) bool { return s.Time > s.End/2 })
	got := n.outcome()
	joined := fmt.Sprint("federates.FPL.joins_at.1=", got.Federates.Get("FPL-1").JoinedAt)
	same(t, testkit.Sequential(t, testkit.Load(t, example("bicycle"), "federates.FPL.max_replicas=4", joined), nil), got)
}

func TestClusterEachKindOfPodIsDeletedAndTheResultsReachAVolume(t *testing.T) {
	b := &brake{namespace: newNamespace(t)}
	const override = "federates.Late_Reader.blocks.In.set.customer=$(NATS_URL) costs $$5"
	b.kubectl("apply", "--filename=testdata/results-claim.yaml").Expect(0)
	b.install(chart, depot("--set=results.claimName=results", "--values", testkit.WriteFile(t, "values.yaml", "overrides: ['"+override+"']"))...).Expect(0)
	for i, parts := range [][]string{{"No", "timecoord"}, {"broker", "scaler"}, {"Late_Reader", "sharedstate"}, {"monitor", "Brake"}} {
		b.runTo(200 * (i + 1))
		for _, part := range parts {
			b.kubectl("delete", "pod", selector(part)).Expect(0, "deleted")
		}
	}
	b.finish()
	checkDepot(t, b.outcome(), 0, override)

	// Those that are replaced after the end find it in the journal.
	b.kubectl("delete", "pod", "--selector=app.kubernetes.io/instance=sim").Expect(0)
	for _, part := range []string{"broker", "timecoord", "No", "Brake", "monitor"} {
		b.awaitReady(part, 1)
	}
	checkDepot(t, b.outcome(), 0, override)
	run := b.runID()
	b.helm("uninstall", "sim", "--wait").Expect(0)
	reader := strings.NewReplacer("IMAGE", imageWith(t, "cat", "/bin/cat"), "RUN", run).Replace(testkit.ReadFile(t, "testdata/results-reader.yaml"))
	b.kubectl("apply", "--filename", testkit.WriteFile(t, "reader.yaml", reader)).Expect(0)
	b.kubectl("wait", "pod/reader", "--for=jsonpath={.status.phase}=Succeeded", "--timeout=3m").Expect(0)
	b.kubectl("logs", "reader").Expect(0, "Late_Reader-0,Seen,994,")
}

func TestClusterReplicasThatHaveJoinedOutlastUpgradeRollbackAndReinstall(t *testing.T) {
	b := &brake{namespace: newNamespace(t)}
	b.install(chart, depot()...).Expect(0)
	b.runTo(120)
	b.scaleReaders(3)
	b.awaitJoined("Late_Reader-2")
	b.runTo(200)
	readers, token := b.uids("Late_Reader"), b.secret("NATS_TOKEN")

	b.install(chart, depot("--set=networkPolicy.enabled=false")...).Expect(0)
	b.helm("rollback", "sim", "1", "--wait").Expect(0)
	equal(t, "the readers' pods", readers, b.uids("Late_Reader"))
	equal(t, "the token", token, b.secret("NATS_TOKEN"))
	b.runTo(300)

	// With new pods that can never start, a rolling update would leave two of the old.
	b.install(chart, depot("--set=federates.Late_Reader.nodeSelector.no=where", "--wait=hookOnly")...).Expect(0)
	testkit.Eventually(t, "all three readers are replaced", func() bool {
		uids := b.uids("Late_Reader")
		return len(uids) == 3 && !slices.ContainsFunc(uids, func(uid string) bool { return slices.Contains(readers, uid) })
	})
	b.helm("rollback", "sim", "1", "--wait").Expect(0)
	equal(t, "the readers after --wait", 3, len(b.pods("Late_Reader")))
	b.runTo(400)

	b.scaleReaders(2)
	b.awaitStatus("the run waits for the third", func(s *host.Status) bool {
		return strings.Contains(s.Note, "waiting to hear from") && strings.Contains(s.Note, "Late_Reader-2")
	})
	b.helm("uninstall", "sim", "--wait").Expect(0)
	b.install(chart, depot("--set=broker.replicas=3")...).Expect(1, "broker.replicas must stay 1")
	b.install(chart, depot()...).Expect(0)
	if fresh := b.secret("NATS_TOKEN"); len(fresh) < 32 || fresh == token {
		t.Error("the token is not long and random")
	}
	b.runTo(500)
	b.finish()
	checkDepot(t, b.outcome(), 2)
}

func TestClusterARunGoesOnFromTheReleasedChartAndBack(t *testing.T) {
	b := &brake{namespace: newNamespace(t)}
	b.install(releasedChart, depot()...).Expect(0)
	b.runTo(120)
	b.scaleReaders(2)
	b.awaitJoined("Late_Reader-1")
	b.runTo(200)
	upgrade := []string{"--reuse-values", "--set-file=files.tables/orders.csv=testdata/depot/tables/orders.csv"}
	b.install(chart, upgrade...).Expect(0)
	b.runTo(300)
	b.helm("rollback", "sim", "1", "--wait").Expect(0)
	b.scaleReaders(2) // that chart has no scaler
	b.runTo(400)
	b.install(chart, upgrade...).Expect(0)
	b.finish()
	checkDepot(t, b.outcome(), 1)
}

func TestClusterThreeBrokersOutlastALostOneAndADrainedNode(t *testing.T) {
	b := &brake{namespace: newNamespace(t)}
	b.install(chart, depot("--set=broker.replicas=3")...).Expect(0)
	b.runTo(200)
	b.install(chart, depot()...).Expect(1, "broker.replicas must stay 3")

	b.kubectl("scale", "statefulset/sim-broker", "--replicas=2").Expect(0)
	b.kubectl("delete", "pvc", "journals-sim-broker-2").Expect(0)
	b.runTo(400)
	b.kubectl("scale", "statefulset/sim-broker", "--replicas=3").Expect(0)
	onNode := map[string]int{}
	for _, pod := range b.awaitReady("broker", 3) {
		onNode[pod.Spec.NodeName]++
	}
	if len(onNode) < 2 {
		t.Fatalf("the brokers are on %v; the cluster needs two nodes", onNode)
	}
	b.runTo(600)

	var fullest string
	for node, brokers := range onNode {
		if brokers > onNode[fullest] {
			fullest = node
		}
	}
	b.kubectl("label", "pods", "--all", "drained="+b.name).Expect(0) // so that no other namespace's are evicted
	defer b.afterwards("uncordon", fullest)
	drain := b.kubectl("drain", fullest, "--pod-selector=drained="+b.name, "--delete-emptydir-data").Expect(0, "drained")
	if onNode[fullest] > 1 {
		drain.Expect(0, "disruption budget")
	}
	b.afterwards("uncordon", fullest)
	b.runTo(800)
	b.finish()
	checkDepot(t, b.outcome(), 0)
}

func TestClusterASimPyModelRunsInItsOwnImageOnAnotherBroker(t *testing.T) {
	n := newNamespace(t)
	n.kubectl("create", "secret", "generic", "company", "--from-literal=NATS_USER=sim", "--from-literal=NATS_PASSWORD="+unique()).Expect(0)
	broker := helm(t, "template", "company", chart, "--namespace", n.name, "--show-only=templates/broker.yaml", "--set=credentialsSecret=company,image="+image)
	n.kubectl("apply", "--filename", testkit.WriteFile(t, "broker.yaml", broker.Expect(0).Stdout())).Expect(0)

	file := testkit.Path("e2e", "testdata", "works", "federation.yaml")
	n.install(chart, "--set-file=federation="+file, "--set=broker.url=nats://company-broker:4222,credentialsSecret=company",
		"--set=federates.Paint.image="+pythonImage(t),
		"--set-file=federates.Paint.privateFiles.paint.py="+testkit.Path("e2e", "testdata", "works", "paint.py")).Expect(0)
	out := t.TempDir()
	testkit.Start(t, testkit.Python(t), testkit.Build(t, "./cmd/tandem"), "run", file, "--mode=sequential", "--out", out).Expect(0)
	same(t, testkit.ReadOutcome(t, out), n.outcome())
}

func TestClusterMistakesStopHelmAndAFailedRunFailsItsTest(t *testing.T) {
	b := &brake{namespace: newNamespace(t)}
	const model = "testdata/depot/models/private.yaml"
	b.install(chart, "--set=overrides={federates.BAL.blocks.Q3a.type=qeue}").Expect(1, "unknown block type", "did you mean queue?")
	equal(t, "the pods of a federation with a mistake", 0, len(b.pods("broker")))
	b.install(chart, depot()...).Expect(0)
	b.runTo(200)

	before := slices.Concat(b.uids("No"), b.uids("timecoord"), b.uids("broker"))
	misspelt := testkit.WriteFile(t, "private.yaml", strings.Replace(testkit.ReadFile(t, model), "type: exit", "type: exti", 1))
	b.install(chart, depot("--set-file=federates.No.privateFiles.models/private.yaml="+misspelt)...).Expect(1, "models/private.yaml:7", "did you mean exit?")
	b.install(chart, depot("--set=broker.replicas=3")...).Expect(1, "broker.replicas must stay 1", "delete pvc journals-sim-broker-0")
	b.install(chart, depot("--set=broker.storage.size=9Gi,attempt=2")...).Expect(1, "broker.storage must stay {size: 8Gi")
	b.install(chart, depot("--set=broker.storage.size=8192Mi")...).Expect(0)
	b.helm("rollback", "sim").Expect(1, "did you mean exit?")
	b.helm("rollback", "sim", "2").Expect(0)
	equal(t, "the pods", before, slices.Concat(b.uids("No"), b.uids("timecoord"), b.uids("broker")))
	b.finish()
	checkDepot(t, b.outcome(), 0)

	b.install(chart, "--reset-values", "--set=hold=true,overrides={federates.BAL.blocks.Inspect.time==50 - count}").Expect(0)
	b.fromNotes("tandem start", "", ".").Expect(0)
	b.fromNotes(" test sim", "", ".").Expect(1, "has failed", "Inspect")
	b.tandem("results", "localhost:8080", "--out=-").Expect(1, "the run failed: BAL", "Inspect")

	b.install(chart, "--set=overrides={federates.BAL.blocks.Q3a.type=qeue}").Expect(1)
	b.helm("uninstall", "sim", "--wait").Expect(0)
	left := b.kubectl("get", "statefulsets,deployments,services,configmaps,secrets", "--selector=app.kubernetes.io/instance=sim", "--output=name")
	equal(t, "what an uninstall leaves after a refused upgrade", "", left.Expect(0).Stdout())
}

func TestClusterTheBloodSupplyChainRunsInTwentyPods(t *testing.T) {
	n := newNamespaceAlone(t)
	n.typed(testkit.Path(), `helm install sim charts/tandem --wait --set-file federation=examples/blood-supply/federation.yaml --set federates.centre.group=centres,federates.hospital.replicasPerPod=17`).Expect(0)
	equal(t, "the hospitals' pods, beside that of the centres", 19, len(n.pods("hospital")))
	same(t, sequential(t, example("blood-supply")), n.outcome())
}
