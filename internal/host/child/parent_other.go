//go:build unix && !linux

package child

import "syscall"

// Only Linux can do this. Elsewhere a child leaves when its connection to the parent closes.
func dieWithParent(*syscall.SysProcAttr) {}
