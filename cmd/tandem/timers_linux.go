package main

import (
	"os"
	"runtime"
	"time"

	"golang.org/x/sys/unix"
)

// relaxTimers lets the timers of this process and its children be a millisecond
// late. A broker's every message sets Go's monitor thread polling at 20 µs, and
// on few cores that interrupts the federates more than the messages do.
//
// Only a thread can change its own slack, and the monitor is already running,
// so the program starts again. If it cannot, it is only slower.
func relaxTimers() {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	isRelaxed := func() bool {
		slack, err := unix.PrctlRetInt(unix.PR_GET_TIMERSLACK, 0, 0, 0, 0)
		return err == nil && time.Duration(slack) >= time.Millisecond
	}
	program, err := os.Executable()
	if err != nil || isRelaxed() {
		return
	}
	if unix.Prctl(unix.PR_SET_TIMERSLACK, uintptr(time.Millisecond), 0, 0, 0) == nil && isRelaxed() {
		_ = unix.Exec(program, os.Args, os.Environ())
	}
}
