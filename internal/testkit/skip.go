package testkit

import (
	"fmt"
	"io/fs"
	"os"
	"strings"
	"sync"
	"testing"

	"github.com/tandem-sim/tandem/internal/host/gateway/program/jvm"
)

var announced sync.Map

// Missing skips a test for want of a tool, except in CI, where it fails. Only [JaamSim] and [FedProClient] skip in any other way.
func Missing(t testing.TB, reason string) {
	t.Helper()
	if os.Getenv("CI") != "" {
		t.Fatalf("CI must run every test, but %s", reason)
	}
	skip(t, reason)
}

// JaamSim returns the path of JaamSim's jar. Without one it skips, in CI too, as the project neither holds nor builds that.
func JaamSim(t testing.TB) string {
	t.Helper()
	if !strings.Contains(t.Name(), "JaamSim") {
		t.Fatal("a test that CI skips must have JaamSim in its name")
	}
	jar := os.Getenv(jvm.JaamSimVariable)
	if jar == "" {
		skip(t, jvm.JaamSimVariable+" does not name JaamSim's jar")
	}
	Java(t)
	return jar
}

func skip(t testing.TB, reason string) {
	t.Helper()
	if _, said := announced.LoadOrStore(reason, true); !said && !testing.Verbose() {
		announce(fmt.Sprintf("SKIP\t%s and any like it: %s\n", t.Name(), reason))
	}
	t.Skip(reason)
}

// announce goes round "go test", which hides all that a passing package prints.
func announce(line string) {
	path := fmt.Sprintf("/proc/%d/fd/2", os.Getppid())
	// In a file, "go test" would write over the line.
	if info, err := os.Stat(path); err != nil || info.Mode()&fs.ModeNamedPipe == 0 {
		path = "/dev/tty"
	}
	if out, err := os.OpenFile(path, os.O_WRONLY, 0); err == nil {
		defer out.Close()
		fmt.Fprint(out, line)
	}
}

// FedProClient returns the class path of that HLA client. CI has no way to build it, so this skips there too.
func FedProClient(t testing.TB) string {
	t.Helper()
	if !strings.Contains(t.Name(), "FedProClient") {
		t.Fatal("a test that may skip in CI must have FedProClient in its name")
	}
	classPath := os.Getenv("TANDEM_FEDPRO")
	if classPath == "" {
		skip(t, "TANDEM_FEDPRO does not hold the class path of FedProClient")
	}
	return classPath
}
