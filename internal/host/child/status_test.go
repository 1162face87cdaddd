package child

import "testing"

func TestAKillOnWindowsIsToldFromAFailure(t *testing.T) {
	for _, c := range []struct {
		name               string
		status             uint32
		gaveReason, killed bool
	}{
		{"taskkill /F", 1, false, true},
		{"Stop-Process", 0xFFFFFFFF, false, true},
		{"psutil", 15, false, true},
		{"a closed console", 0xC000013A, false, true},
		{"Ctrl-Break, with a trace", 0xC000013A, true, true},
		{"the system", 0x40010004, true, true},
		{"success", 0, false, false},
		{"an error or a Python exception", 1, true, false},
		{"exit(-1) after a message", 0xFFFFFFFF, true, false},
		{"a Go panic", 2, false, false},
		{"abort", 3, false, false},
		{"an access violation", 0xC0000005, false, false},
		{"a missing DLL", 0xC0000135, false, false},
	} {
		if got := killedOnWindows(c.status, c.gaveReason); got != c.killed {
			t.Errorf("%s: killed is %v", c.name, got)
		}
	}
}
