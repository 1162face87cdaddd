package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/tandem-sim/tandem/internal/testkit"
)

// children returns the command lines of a process's children, by process ID.
func children(pid int) map[int]string {
	found := map[int]string{}
	lists, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/children", pid))
	for _, list := range lists {
		ids, _ := os.ReadFile(list)
		for field := range strings.FieldsSeq(string(ids)) {
			id, _ := strconv.Atoi(field)
			line, _ := os.ReadFile(fmt.Sprintf("/proc/%d/cmdline", id))
			found[id] = strings.ReplaceAll(string(line), "\x00", " ")
		}
	}
	return found
}

// awaitChild returns a child whose command line has a text, other than the one just seen.
func awaitChild(t *testing.T, parent int, text string, not int) (pid int) {
	t.Helper()
	testkit.Eventually(t, "there is a child with "+text, func() bool {
		for id, line := range children(parent) {
			if strings.Contains(line, text) && id != not {
				pid = id
			}
		}
		return pid != 0
	})
	return pid
}

func isGone(pid int) bool {
	stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	return err != nil || strings.Contains(string(stat), ") Z ")
}

func TestNoProcessOutlivesTheRun(t *testing.T) {
	t.Parallel()
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGKILL} {
		scratch := t.TempDir()
		parent := testkit.Start(t, []string{"TMPDIR=" + scratch}, testkit.Build(t, "./cmd/tandem"), "run", testkit.Case("bicycle"), "--mode", "processes", "--set", "time.pace=1")
		var all []int
		for _, name := range []string{"timecoord", "monitor", "WPL", "FPL", "BAL"} {
			all = append(all, awaitChild(t, parent.Process.Pid, name, 0))
		}
		if err := parent.Process.Signal(signal); err != nil {
			t.Fatal(err)
		}
		parent.Wait()
		for _, pid := range all {
			testkit.Eventually(t, "the children have gone", func() bool { return isGone(pid) })
		}
		if signal == syscall.SIGINT {
			parent.Expect(1, "interrupted")
			checkNoResults(t, scratch)
		}
	}
}

func TestProcessesModeRestartsAKilledChildABoundedNumberOfTimes(t *testing.T) {
	t.Parallel()
	parent, out := startRun(t, nil, joining("relay.yaml"), "--mode", "processes")
	gateway := parent.Await(gatewayAddress) // the run cannot end until a model comes to it
	for _, name := range []string{"Store", "timecoord", "monitor"} {
		_ = syscall.Kill(awaitChild(t, parent.Process.Pid, name, 0), syscall.SIGKILL)
	}
	testkit.Start(t, nil, goRelay(t), "--gateway", gateway).Expect(0)
	parent.Expect(0, "Store was killed; starting it again (1 of 5)", "the time coordinator was killed", "the monitor was killed")
	same(t, testkit.Run(t, joining("relay.yaml"), "--mode=sequential", byCommand("Relay", goRelay(t))), testkit.ReadOutcome(t, out))

	parent = testkit.Tandem(t, "run", testkit.Case("bicycle"), "--mode", "processes", "--set", "time.pace=1")
	for pid, kills := 0, 0; kills < 6; kills++ {
		pid = awaitChild(t, parent.Process.Pid, "FPL", pid)
		_ = syscall.Kill(pid, syscall.SIGKILL)
	}
	parent.Expect(1, "FPL was killed 6 times")
}

func TestAProgressLineShowsOnATerminal(t *testing.T) {
	t.Parallel()
	for _, mode := range modes {
		control, terminal := openTerminal(t)
		process := testkit.Start(t, nil, "/bin/sh", "-c", `exec "$0" run "$1" --mode "$2" --set time.pace=100 2>"$3"`,
			testkit.Build(t, "./cmd/tandem"), testkit.Case("bicycle"), mode, terminal)
		for shown, buffer := "", make([]byte, 256); !strings.Contains(shown, "of 100000 min"); {
			n, err := control.Read(buffer)
			if shown += string(buffer[:n]); err != nil {
				t.Fatalf("%s mode showed %q: %v", mode, shown, err)
			}
		}
		interrupt(t, process)
		process.Expect(1)
	}
}

func openTerminal(t *testing.T) (control *os.File, path string) {
	control, err := os.OpenFile("/dev/ptmx", os.O_RDWR|syscall.O_NOCTTY, 0)
	if err != nil {
		testkit.Missing(t, "there are no pseudo-terminals: "+err.Error())
	}
	t.Cleanup(func() { control.Close() })
	number, err := unix.IoctlGetInt(int(control.Fd()), unix.TIOCGPTN)
	if err != nil || unix.IoctlSetPointerInt(int(control.Fd()), unix.TIOCSPTLCK, 0) != nil {
		t.Fatal("the pseudo-terminal cannot be unlocked", err)
	}
	return control, fmt.Sprint("/dev/pts/", number)
}
