package e2e

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/tandem-sim/tandem/internal/testkit"
)

func startWorker(t *testing.T, args ...string) *testkit.Process {
	return testkit.Start(t, []string{"GOMAXPROCS=2"}, testkit.Build(t, "./cmd/tandem"), slices.Concat([]string{"worker"}, shortJackson(args...))...)
}

func TestWorkersComeAndGoAndGiveTheBytesOfOneMachine(t *testing.T) {
	t.Parallel()
	_, url := testkit.Broker(t)
	shared := []string{varyTime, "--nats", url, "--run=r"}
	p, out := startExperiment(t, append(shared, "--replications=10", "--workers")...)
	p.Await("waits for workers")
	testkit.Tandem(t, "status", "--nats", url).Expect(0, "is running, at 0 of 30 runs")
	testkit.Tandem(t, "delete", "--nats", url, "--run=r").Expect(1, "is still running")
	twin, _ := startExperiment(t, append(shared, "--workers")...)
	twin.Expect(2, "is going on in another process")
	startWorker(t, append(shared, "--end=200")...).Expect(2, "other files or flags than this worker")

	// Each of these is in the middle of two runs that it would never finish.
	for i, leave := range []func(*testkit.Process){(*testkit.Process).Kill, func(p *testkit.Process) { interrupt(t, p); p.Expect(0) }} {
		slow := startWorker(t, append(shared, "--set=time.pace=0.001")...)
		slow.Await("taking the runs")
		taken := jobsTaken(t, url)
		testkit.Eventually(t, "it has taken jobs", func() bool { return taken() >= 2*(i+1) })
		leave(slow)
	}
	waiting := testkit.Tandem(t, "wait", "--nats", url, "--run=r")
	waiting.Await("run r is running")
	worker := startWorker(t, shared...)
	p.Expect(0)
	worker.Expect(0, "run r is over")
	waiting.Expect(0, "is complete")
	sameFolders(t, undisturbed(t, varyTime, "--replications=10"), out)
	testkit.Tandem(t, "wait", "--nats", url, "--run=r").Expect(0, "is complete")
	testkit.Tandem(t, "delete", "--nats", url, "--run=r").Expect(0)
	if left := orPanic(jetStreamAt(t, url).AccountInfo(t.Context())).Streams; left != 0 {
		t.Errorf("%d streams are left", left)
	}
}

func TestAnExperimentAndItsWorkersOutlastTheirBroker(t *testing.T) {
	t.Parallel()
	store := t.TempDir()
	broker, url := testkit.Broker(t, "--store", store)
	precision := []string{"--precision=Second.Done.mean_age=8%", "--end=20000", "--replications=2"} // so that a run's files take several messages
	worker := startWorker(t, "--nats", url, "--end=20000", "--set=time.pace=20000", "--linger", anyMetricsPort)
	p, _ := startExperiment(t, append(precision, "--nats", url, "--workers", "--replications=50")...)
	probe(t, worker).awaitPositive(runsDone)
	p.Kill()
	broker.Kill()
	testkit.Broker(t, "--store", store, "--listen", strings.TrimPrefix(url, "nats://"))
	p, out := startExperiment(t, append(precision, "--nats", url, "--workers", "--replications=6")...)
	p.Expect(0, "going on from the runs")
	sameFolders(t, undisturbed(t, append(precision, "--replications=6")...), out)
	if worker.Await("is over"); worker.Exited() {
		t.Error("the worker has not lingered")
	}
}

func TestARunThatFailsOnAWorkerFailsTheExperimentAsOnOneMachine(t *testing.T) {
	t.Parallel()
	_, url := testkit.Broker(t)
	broken := []string{"--set=links.1.travel={uniform: [0, 400]}", "--set=links.1.lookahead=1"}
	alone, _ := startExperiment(t, append(broken, "--replications=500")...)
	worker := startWorker(t, append(broken, "--nats", url)...)
	p, out := startExperiment(t, append(broken, "--replications=500", "--nats", url, "--workers")...)
	p.Expect(1, alone.Expect(1, "breaks its lookahead").Stderr()+"That was in a worker on ")
	checkNoResults(t, out)
	worker.Expect(0)
}

func TestAWorkersOwnTroubleAndAnEarlierAttemptsFailureFailNothing(t *testing.T) {
	t.Parallel()
	_, url := testkit.Broker(t)
	file := testkit.WriteFile(t, "f.yaml", "{time: {end: 5}, federates: {M: {command: [python3, m.py]}}}")
	writeBeside(t, file, "m.py", "import os, tandem\nwith tandem.Client() as c:\n    os.environ['SOUND']\n    c.advance()")
	start := func(env []string, args ...string) *testkit.Process {
		return testkit.Start(t, env, testkit.Build(t, "./cmd/tandem"), append(args, file, "--nats", url, "--run=r")...)
	}
	p := start(nil, "run", "--workers")
	start([]string{"PATH=" + t.TempDir()}, "worker").Expect(1, "python3")
	interrupt(t, p)
	p.Expect(1, "interrupted")
	broken := start(testkit.Python(t), "worker")
	stream := orPanic(jetStreamAt(t, url).Stream(t.Context(), "TANDEMQUEUE_r"))
	testkit.Eventually(t, "its failure is stored", func() bool {
		_, err := stream.GetLastMsgForSubject(t.Context(), "tandem.r.queue.failed.run_0_1")
		return err == nil
	})
	interrupt(t, broken)
	broken.Expect(0, "SOUND")
	p = start(nil, "run", "--workers")
	start(append(testkit.Python(t), "SOUND=1"), "worker")
	p.Expect(0)
}

func TestThePageOfAnExperimentServesItsResults(t *testing.T) {
	t.Parallel()
	_, url := testkit.Broker(t)
	p := testkit.Tandem(t, slices.Concat([]string{"run"}, shortJackson(varyTime, "--replications=3", "--nats", url, "--workers", "--listen=127.0.0.1:0", "--linger"))...)
	testkit.Eventually(t, "the page counts the runs", func() bool { return strings.Contains(download(t, pageOf(p)), "0 of 9 runs") })
	startWorker(t, varyTime, "--nats", url)
	out := t.TempDir()
	testkit.Tandem(t, "results", pageOf(p), "--out", out).Expect(0)
	checkListing(t, out, "figures.csv report.html results.json")
	if testkit.ReadFile(t, out+"/figures.csv") != testkit.ReadFile(t, undisturbed(t, varyTime, "--replications=3")+"/figures.csv") {
		t.Error("the figures differ from those of one machine")
	}
}

// jobsTaken returns a way to ask how often a worker has taken a job of run r.
func jobsTaken(t *testing.T, url string) func() int {
	stream := orPanic(jetStreamAt(t, url).Stream(t.Context(), "TANDEMQUEUE_r"))
	return func() (taken int) {
		for consumer := range stream.ListConsumers(t.Context()).Info() {
			taken += int(consumer.Delivered.Consumer)
		}
		return taken
	}
}

func jetStreamAt(t *testing.T, url string) jetstream.JetStream {
	return orPanic(jetstream.New(connect(t, url)))
}

// BenchmarkExperiments makes 1,000 short runs on one processor, on two, and on one through the work queue.
func BenchmarkExperiments(b *testing.B) {
	const runs = 1000
	program, file := testkit.Build(b, "./cmd/tandem"), testkit.Case("jackson")
	_, url := testkit.Broker(b)
	seconds := func(processors string, flags ...string) float64 {
		began := time.Now()
		testkit.Start(b, []string{"GOMAXPROCS=" + processors}, program, append([]string{"run", file, "--end=2000", fmt.Sprint("--replications=", runs)}, flags...)...).Expect(0)
		return time.Since(began).Seconds()
	}
	testkit.Start(b, []string{"GOMAXPROCS=1"}, program, "worker", file, "--end=2000", "--nats", url, "--linger")
	var one, two, queued float64
	for b.Loop() {
		one, two, queued = one+seconds("1"), two+seconds("2"), queued+seconds("1", "--nats", url, "--workers")
	}
	b.ReportMetric(1000*one/runs/float64(b.N), "ms/run")
	b.ReportMetric(two/one, "two/one")
	b.ReportMetric(1000*(queued-one)/runs/float64(b.N), "ms-more/queued-run")
}
