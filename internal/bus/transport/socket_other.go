//go:build !linux

package transport

import "net"

func withRawCalls(conn net.Conn) net.Conn { return conn }
