package testkit

import (
	"fmt"
	"io/fs"
	"os"
	"sync"
	"testing"
)

var announced sync.Map

// Missing skips a test for want of a tool, except in CI, where it fails. No test skips in any other way.
func Missing(t testing.TB, reason string) {
	t.Helper()
	if os.Getenv("CI") != "" {
		t.Fatalf("CI must run every test, but %s", reason)
	}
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
