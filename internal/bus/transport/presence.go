package transport

import (
	"context"
	"slices"
	"strings"

	"github.com/nats-io/nats.go"

	"github.com/tandem-sim/tandem/internal/core/protocol"
)

// nobody is the sender of a knock. A node passes over it.
const nobody = "@nobody"

// IsKnock reports whether a packet was sent only to see whether its receiver is there.
func IsKnock(packet protocol.Packet) bool { return packet.From == nobody }

// Connected returns those of a run's nodes of which the broker does not say that
// nothing is subscribed. It says so of none while someone observes all subjects.
func Connected(ctx context.Context, conn *nats.Conn, run string, names []string) ([]string, error) {
	inbox, answers := conn.NewInbox()+".", make(chan *nats.Msg, len(names))
	subscription, err := conn.ChanSubscribe(inbox+"*", answers)
	if err != nil {
		return nil, err
	}
	defer func() { _ = subscription.Unsubscribe() }() // it fails only if the connection has gone
	for _, name := range names {
		if err := conn.PublishRequest(PacketSubject(run, name, nobody), inbox+name, nil); err != nil {
			return nil, err
		}
	}
	// The broker answers "no responders" at once, so all have come when it answers a ping.
	ctx, cancel := context.WithTimeout(ctx, LongPatience)
	defer cancel()
	if err := conn.FlushWithContext(ctx); err != nil {
		return nil, err
	}
	gone := map[string]bool{}
	for len(answers) > 0 {
		answer := <-answers
		gone[strings.TrimPrefix(answer.Subject, inbox)] = answer.Header.Get("Status") == "503"
	}
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return gone[name] }), nil
}
