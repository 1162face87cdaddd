package gateway

import "testing"

// RemindAtOnce makes every wait for a client count as a long one.
func RemindAtOnce(t *testing.T) {
	before := firstReminder
	firstReminder = 0
	t.Cleanup(func() { firstReminder = before })
}

const MaxStrangers = maxStrangers
