package child

import (
	"os"
	"os/exec"
	"strconv"
	"syscall"
)

func isolate(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{CreationFlags: syscall.CREATE_NEW_PROCESS_GROUP}
}

// Kill ends a started child and its children.
func Kill(cmd *exec.Cmd) error {
	if exec.Command("taskkill", "/T", "/F", "/PID", strconv.Itoa(cmd.Process.Pid)).Run() != nil {
		return cmd.Process.Kill()
	}
	return nil
}

// Interrupt is Kill, as Windows has no signal to ask with.
func Interrupt(cmd *exec.Cmd) error { return Kill(cmd) }

// WasKilled reports whether a child was ended from outside, and not by a fault of its own.
func WasKilled(state *os.ProcessState, gaveReason bool) bool {
	return killedOnWindows(uint32(state.ExitCode()), gaveReason)
}

// PeakMemory is 0, as Windows does not keep it for an ended child.
func PeakMemory(*os.ProcessState) int64 { return 0 }
