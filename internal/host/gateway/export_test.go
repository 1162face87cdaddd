package gateway

import (
	"testing"
	"time"

	"github.com/tandem-sim/tandem/internal/host/lobby"
)

// RemindAtOnce makes every wait for a client count as a long one.
func RemindAtOnce(t *testing.T) { remindAfter(t, 0) }

// NeverRemind makes none count as a long one, however busy the machine is.
func NeverRemind(t *testing.T) { remindAfter(t, time.Hour) }

func remindAfter(t *testing.T, wait time.Duration) {
	before := firstReminder
	firstReminder = wait
	t.Cleanup(func() { firstReminder = before })
}

const MaxStrangers = lobby.MaxStrangers
