package transport

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/tandem-sim/tandem/internal/base/traceparent"
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/pkg/ets"
)

const (
	// headerRoom is more than the headers of a transfer or of a journal entry take.
	headerRoom = 256
	// A ping follows so many bytes, so that the broker is heard from while it takes a long burst.
	bytesPerPing = 64 << 10
)

// Endpoint is one group's connection. Only one goroutine may Send.
type Endpoint struct {
	// Conn also serves the members' journals.
	Conn *nats.Conn
	// Inbox drops messages when it is full, which the protocol survives.
	Inbox <-chan *nats.Msg

	run, name string
	subjects  map[route]string
	unpinged  int
	refused   chan error
}

type route struct{ from, to, entity string }

// Open connects some nodes under one name, with room in their inbox for so many messages.
func (b Broker) Open(ctx context.Context, run, name string, nodes []string, room int, log *slog.Logger) (*Endpoint, error) {
	refused := make(chan error, 1)
	overflowed := sync.OnceFunc(func() { log.Info("the inbox of " + name + " has overflowed; what it dropped will be sent again") })
	b.onError = func(err error) {
		if errors.Is(err, nats.ErrSlowConsumer) {
			overflowed()
		}
		if errors.As(err, new(*Refusal)) || errors.Is(err, nats.ErrMaxSubscriptionsExceeded) || IsDenied(err, under(run, "to")) || IsDenied(err, ets.Root) {
			select {
			case refused <- Refused(err):
			default:
			}
		}
	}
	// A group has its own transfers already, and a burst of them would crowd others out of its inbox.
	conn, err := b.Connect(ctx, name, log, nats.CustomInboxPrefix(InboxPrefix(run, nodes[0])), nats.NoEcho())
	if err != nil {
		return nil, err
	}
	inbox := make(chan *nats.Msg, room)
	var subjects []string
	for _, name := range nodes {
		if subjects = append(subjects, PacketSubject(run, name, "*")); ets.ValidToken(name) {
			subjects = append(subjects, ets.Subject{Destination: name, Run: run}.String())
		}
	}
	for _, subject := range subjects {
		if _, err := conn.ChanSubscribe(subject, inbox); err != nil {
			conn.Close()
			return nil, fmt.Errorf("subscribing to %s: %w", subject, err)
		}
	}
	// An account's max_payload comes after the handshake. If the broker has gone meanwhile, Send will name the limit.
	ctx, cancel := context.WithTimeout(ctx, LongPatience)
	defer cancel()
	_ = conn.FlushWithContext(ctx)
	return &Endpoint{Conn: conn, Inbox: inbox, run: run, name: name, subjects: map[route]string{}, refused: refused}, nil
}

// HoldsGroup reports whether the broker allows a connection the subscriptions of a group of so many.
// A broker that does not answer is taken to.
func HoldsGroup(ctx context.Context, conn *nats.Conn, members int) bool {
	for range 2 + 3*members {
		if subscription, err := conn.SubscribeSync(conn.NewInbox()); err == nil {
			defer subscription.Unsubscribe() //nolint:errcheck // it fails only if the connection has gone
		}
	}
	ctx, cancel := context.WithTimeout(ctx, LongPatience)
	defer cancel()
	_ = conn.FlushWithContext(ctx)
	return !errors.Is(conn.LastError(), nats.ErrMaxSubscriptionsExceeded)
}

// IsDenied reports whether the broker's permissions have refused a subject that starts so.
func IsDenied(err error, prefix string) bool {
	return errors.Is(err, nats.ErrPermissionViolation) && strings.Contains(err.Error(), `"`+prefix)
}

// MaxData returns the most bytes that the broker, or its account, takes in a message that has headers.
func MaxData(conn *nats.Conn) int { return max(int(conn.MaxPayload())-headerRoom, 1) }

// Packet returns the packet in a message from Inbox. Its sender is taken from
// the subject, which is what the broker's permissions vouch for.
func Packet(message *nats.Msg) protocol.Packet {
	if strings.HasPrefix(message.Subject, ets.Root) {
		subject, _ := ets.ParseSubject(message.Subject)
		return protocol.Packet{From: subject.Source, To: subject.Destination, Entity: subject.Entity, Trace: message.Header.Get(traceparent.Header), Data: message.Data}
	}
	dot := strings.LastIndexByte(message.Subject, '.')
	rest := message.Subject[:max(0, dot)]
	return protocol.Packet{From: message.Subject[dot+1:], To: rest[strings.LastIndexByte(rest, '.')+1:], Data: message.Data}
}

// Send publishes packets, or drops them while the broker is away. It fails if
// the broker has refused this or an earlier one, or the connection, for good.
func (e *Endpoint) Send(packets []protocol.Packet) (failure error) {
	for _, packet := range packets {
		switch err := e.publish(packet); {
		case err == nil:
			if e.unpinged += len(packet.Data) + headerRoom/2; e.unpinged > bytesPerPing {
				e.unpinged = 0
				_ = e.Conn.FlushTimeout(time.Nanosecond) // nats.go has no ping that does not wait
			}
		case errors.Is(err, nats.ErrMaxPayload) && failure == nil:
			failure = fmt.Errorf("%s cannot send %d bytes to %s, as the broker takes %d: %w", packet.From, len(packet.Data), packet.To, e.Conn.MaxPayload(), Refused(err))
		}
	}
	if len(e.refused) > 0 {
		return fmt.Errorf("the broker has refused %s: %w", e.name, <-e.refused)
	}
	if e.Conn.IsClosed() { // also with nothing to send, or a process that only answers would never know
		err := cmp.Or(e.Conn.LastError(), nats.ErrConnectionClosed)
		if refusal := Refused(err); refusal != nil {
			err = refusal
		}
		return fmt.Errorf("the broker closed the connection of %s: %w", e.name, err)
	}
	return failure
}

func (e *Endpoint) publish(packet protocol.Packet) error {
	if packet.Trace == "" || !e.Conn.HeadersSupported() {
		return e.Conn.Publish(e.subject(packet), packet.Data)
	}
	return e.Conn.PublishMsg(&nats.Msg{Subject: e.subject(packet), Header: nats.Header{traceparent.Header: {packet.Trace}}, Data: packet.Data})
}

func (e *Endpoint) subject(packet protocol.Packet) string {
	key := route{packet.From, packet.To, packet.Entity}
	subject, known := e.subjects[key]
	if known {
		return subject
	}
	if subject = PacketSubject(e.run, packet.To, packet.From); packet.Entity != "" {
		subject = ets.Subject{Destination: packet.To, Source: packet.From, Entity: packet.Entity, Run: e.run}.String()
	}
	if len(e.subjects) < 1<<16 { // the coordinator answers strangers too
		e.subjects[key] = subject
	}
	return subject
}

// Close gives the last packets a moment to leave.
func (e *Endpoint) Close() {
	if e.Conn.IsConnected() {
		_ = e.Conn.FlushTimeout(time.Second)
	}
	e.Conn.Close()
}
