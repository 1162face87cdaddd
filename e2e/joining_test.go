package e2e

import (
	"errors"
	"io"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"testing"
	"time"

	"github.com/tandem-sim/tandem/internal/testkit"
)

const gatewayAddress = `the gateway of Relay is listening on (\S+)\n`

func goRelay(t *testing.T) string { return testkit.Build(t, "./e2e/testdata/joining/relay") }

func checkEmpty(t *testing.T, dir string) {
	t.Helper()
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("%v was left behind", left)
	}
}

func TestAGoModelGivesOneResultHoweverItJoins(t *testing.T) {
	t.Parallel()
	file := joining("relay.yaml")
	want := testkit.Run(t, file, "--mode=sequential", byCommand("Relay", goRelay(t)))
	if want.Figure("Store.Done", "entered") < 20 {
		t.Fatalf("too little happened:\n%s", want.Entities)
	}
	token := []string{"TANDEM_GATEWAY_TOKEN=secret"}
	for _, mode := range modes {
		t.Run("command and gateway in "+mode, func(t *testing.T) {
			same(t, want, testkit.Run(t, file, "--mode", mode, byCommand("Relay", goRelay(t))))
			p, out := startRun(t, token, file, "--mode", mode)
			address := p.Await(gatewayAddress)
			testkit.Start(t, []string{"TANDEM_GATEWAY_TOKEN=guess"}, goRelay(t), "--gateway", address).Expect(1, "the token is wrong")
			testkit.Start(t, token, goRelay(t), "--gateway", address).Expect(0)
			p.Expect(0)
			same(t, want, testkit.ReadOutcome(t, out))
		})
	}
	t.Run("federate --listen", func(t *testing.T) {
		_, url := testkit.Broker(t)
		c := newCast(t, url, file).start("timecoord", "sharedstate", "monitor", "Feed", "Store")
		c.parts["Relay"] = c.spawn("Relay", "--listen", "127.0.0.1:0")
		testkit.Start(t, []string{"TANDEM_GATEWAY=" + c.parts["Relay"].Await(gatewayAddress)}, goRelay(t)).Expect(0)
		same(t, want, c.finish())
	})
	t.Run("on the user's broker", func(t *testing.T) {
		_, url := testkit.Broker(t)
		for _, mode := range modes[1:] {
			model := testkit.Start(t, nil, goRelay(t), file, "--name", "Relay", "--nats", url, "--run", mode)
			same(t, want, testkit.Run(t, file, "--mode", mode, "--nats", url, "--run", mode))
			model.Expect(0)
		}
		p, out := startRun(t, nil, file, "--nats", url, "--gateway", "Relay=127.0.0.1:0")
		testkit.Start(t, nil, goRelay(t), "--gateway", p.Await(gatewayAddress)).Expect(0)
		p.Expect(0)
		same(t, want, testkit.ReadOutcome(t, out))
	})
}

func TestALostModelIsReplaced(t *testing.T) {
	if t.Parallel(); runtime.GOOS == "windows" {
		testkit.Missing(t, "on Windows an exit code cannot tell a kill from a fault")
	}
	file, python := joining("relay.yaml"), testkit.Python(t)
	p, out := startRun(t, python, file, "--mode=sequential", byCommand("Relay", "python3", "relay.py"))
	p.Expect(0)
	want := testkit.ReadOutcome(t, out)

	dieOnce := func() []string {
		return []string{"python3", joining("relay.py"), "die-once", filepath.Join(t.TempDir(), "died")}
	}
	p, out = startRun(t, python, file, "--mode=processes", byCommand("Relay", dieOnce()...))
	p.Expect(0, "its command was killed", "starting it again")
	same(t, want, testkit.ReadOutcome(t, out))

	p, out = startRun(t, nil, file, "--mode=processes")
	env, args := append(testkit.Python(t), "TANDEM_GATEWAY="+p.Await(gatewayAddress), "PYTHONPATH="+testkit.Path("sdk", "python")), dieOnce()
	testkit.Start(t, env, "env", args...).Expect(-1)
	testkit.Start(t, env, "env", args...).Expect(0)
	p.Expect(0, "closed before it said finish")
	same(t, want, testkit.ReadOutcome(t, out))

	p, _ = startRun(t, python, file, byCommand("Relay", dieOnce()...))
	p.Expect(1, "Relay failed at 2", "its command was killed")
}

func TestAnInterruptLeavesNoModelAndNoFile(t *testing.T) {
	if t.Parallel(); runtime.GOOS == "windows" {
		testkit.Missing(t, "on Windows there is no interrupt to send")
	}
	for _, mode := range modes {
		// The model's own child holds a connection, which closes when it dies.
		witness, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			t.Fatal(err)
		}
		defer witness.Close()
		_, port, _ := net.SplitHostPort(witness.Addr().String())
		script := `import os, socket, tandem; c = tandem.Client(); os.fork() and os.wait(); ` +
			`s = socket.create_connection(("127.0.0.1", ` + port + `)); print("stuck"); s.recv(1)`
		scratch := t.TempDir()
		p, _ := startRun(t, append(testkit.Python(t), "TMPDIR="+scratch), joining("relay.yaml"), "--mode", mode, byCommand("Relay", "python3", "-c", script))
		p.Await("Relay: stuck")
		held, err := witness.Accept()
		if err != nil {
			t.Fatal(err)
		}
		interrupt(t, p)
		p.Expect(1, "interrupted")
		_ = held.SetReadDeadline(time.Now().Add(time.Minute))
		if _, err := io.Copy(io.Discard, held); errors.Is(err, os.ErrDeadlineExceeded) {
			t.Errorf("in %s mode, the model's child is left", mode)
		}
		_ = held.Close()
		checkEmpty(t, scratch)
	}
}

func TestMistakesInJoining(t *testing.T) {
	t.Parallel()
	file := joining("relay.yaml")
	for want, args := range map[string][]string{
		"Relay is external, so it needs --listen":   {"federate", file, "--name=Relay"},
		"--listen is for an external federate":      {"federate", file, "--name=Feed", "--listen=127.0.0.1:0"},
		"a gateway on :0 is open to other hosts":    {"federate", file, "--name=Relay", "--listen=:0"},
		"set TANDEM_GATEWAY_TOKEN to a secret that": {"run", file, "--gateway=Relay=:0"},
		"--gateway takes NAME=HOST:PORT":            {"run", file, "--gateway=127.0.0.1:0"},
		"did you mean Relay?":                       {"run", file, "--gateway=Realy=127.0.0.1:0"},
		"Feed has a model of its own":               {"run", file, "--gateway=Feed=127.0.0.1:0"},
	} {
		testkit.Start(t, []string{"TANDEM_GATEWAY_TOKEN="}, testkit.Build(t, "./cmd/tandem"), args...).Expect(2, want)
	}
	testkit.Start(t, nil, goRelay(t)).Expect(2, "give one federation file and --name")
	testkit.Start(t, nil, goRelay(t), "missing.yaml", "--name=Relay").Expect(2, "missing.yaml")
	testkit.Start(t, nil, goRelay(t), file, "--name=Relay", "--seed=x").Expect(2, "--seed x: seed must be")
	testkit.Start(t, nil, goRelay(t), "--help").Expect(0, "--gateway HOST:PORT")
	for _, mode := range modes {
		testkit.Tandem(t, "run", file, "--mode", mode, byCommand("Relay", "./no-such-model")).Expect(1, "Relay failed at 0 min: its command could not be started")
	}
}
