package child

// The exit statuses that Windows leaves to a process that is ended from outside.
const (
	byTaskkill    = 1          // also Task Manager, and Go's and Python's kill
	bySIGTERM     = 15         // Python's os.kill and psutil
	byStopProcess = 0xFFFFFFFF // PowerShell and .NET
	byConsole     = 0xC000013A // STATUS_CONTROL_C_EXIT
	bySystem      = 0x40010004 // DBG_TERMINATE_PROCESS
)

// killedOnWindows judges an exit status, which is all that a kill leaves there.
// A program may choose some of the same ones, but it then says why, and a killed one cannot.
func killedOnWindows(status uint32, gaveReason bool) bool {
	switch status {
	case byConsole, bySystem:
		return true
	case byTaskkill, bySIGTERM, byStopProcess:
		return !gaveReason
	}
	return false
}
