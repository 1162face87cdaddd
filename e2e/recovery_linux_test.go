package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/testkit"
)

func sendSignal(t *testing.T, pid int, signal syscall.Signal) {
	t.Helper()
	if err := syscall.Kill(pid, signal); err != nil {
		t.Fatal(err)
	}
}

func TestEachRoleIsKilledInTurn(t *testing.T) {
	t.Parallel()
	broker := newLastingBroker(t)
	w := newWorks(t, broker.url).start(worksParts...).advance()
	for _, name := range worksParts {
		w.kill(name).start(name).advance()
		if name != "timecoord" {
			w.parts[name].Await("running again from its journal")
		}
	}
	sendSignal(t, awaitChild(t, w.parts["Paint"].Process.Pid, "paint.py", 0), syscall.SIGKILL)
	w.parts["Paint"].Await(`starting it again \(1 of 5\)`)
	w.advance()
	broker.Kill()
	w.parts["Oven"].Await("Oven has lost the broker")
	broker.start()
	w.advance().finish()
}

func TestAStoppedFederateIsNamedAndWaitedFor(t *testing.T) {
	t.Parallel()
	_, url := testkit.Broker(t)
	w := newWorks(t, url).start(worksParts...).advance()
	sendSignal(t, w.parts["Oven"].Process.Pid, syscall.SIGSTOP)
	w.parts["timecoord"].Await(`waiting to hear from Oven \(busy in one step, stopped or gone\)`)
	w.parts["Lathe"].Await("waiting to hear from Oven")
	sendSignal(t, w.parts["Oven"].Process.Pid, syscall.SIGCONT)
	w.advance().finish()
	if said := w.parts["Oven"].Stderr(); strings.Contains(said, "running again") {
		t.Errorf("Oven had to start again: %s", said)
	}
}

func TestARunNeedsOneTCPPort(t *testing.T) {
	t.Parallel()
	broker, url := testkit.Broker(t)
	c := newCast(t, url, testkit.Case("b1-resource"), "--set", "time.pace=1").start("timecoord", "sharedstate", "monitor", "North", "South")
	awaitStatus(t, connect(t, url), "the run has started", func(s *host.Status) bool { return s.State == "running" })
	c.parts["broker"] = broker

	port := fmt.Sprintf(":%04X", orPanic(strconv.Atoi(url[strings.LastIndexByte(url, ':')+1:])))
	for name, part := range c.parts {
		sockets := 0
		for _, descriptor := range orPanic(filepath.Glob(fmt.Sprintf("/proc/%d/fd/*", part.Process.Pid))) {
			target, _ := os.Readlink(descriptor)
			inode, isSocket := strings.CutPrefix(strings.TrimSuffix(target, "]"), "socket:[")
			if !isSocket {
				continue
			}
			sockets++
			// The table changes as it is read, so one reading can miss a line.
			line := regexp.MustCompile(port + ` .* ` + inode + ` `)
			testkit.Eventually(t, "a socket of "+name+" is seen on the broker's port", func() bool { return line.MatchString(testkit.ReadFile(t, "/proc/net/tcp")) })
		}
		if sockets == 0 {
			t.Errorf("%s has no socket", name)
		}
	}
}
