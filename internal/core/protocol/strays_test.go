package protocol_test

import (
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/core/protocol"
)

func TestAFailureFromNoProcessChangesNothing(t *testing.T) {
	c, _ := record(t)[0].newCoordinator()
	const failureKind, instance, reason = 7, 0, 0xa0
	err := c.Receive(protocol.Packet{From: "A", Data: []byte{failureKind, instance, reason}})
	if over, outcome := c.Outcome(); over || err != nil {
		t.Errorf("the packet gave %v, and the run %v", err, outcome)
	}
}

// A broker hangs up on a client whose subject is too long, so there can be no answer.
func TestOnlyAStrangerWithAPossibleNameIsAnswered(t *testing.T) {
	for length, want := range map[int]int{140: 1, 4000: 0} {
		c, _ := record(t)[0].newCoordinator()
		const joinKind, version, instance = 1, 99, 7
		err := c.Receive(protocol.Packet{From: strings.Repeat("x", length), Data: []byte{joinKind, version, instance}})
		if got := len(c.Flush()); got != want || (err == nil) != (want == 1) {
			t.Errorf("a name of %d bytes got %d answers and the error %v", length, got, err)
		}
	}
}
