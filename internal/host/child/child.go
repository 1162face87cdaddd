// Package child starts processes that do not outlive their parent.
package child

import (
	"context"
	"os/exec"
	"time"
)

// Command is exec.CommandContext for a child that, with any children of its
// own, is killed when the context ends. It does not get the terminal's Ctrl-C:
// its parent decides when it goes.
func Command(ctx context.Context, name string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, name, args...)
	isolate(cmd)
	cmd.Cancel = func() error { return Kill(cmd) }
	cmd.WaitDelay = 2 * time.Second
	return cmd
}
