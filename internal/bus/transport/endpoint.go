package transport

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/tandem-sim/tandem/internal/base/traceparent"
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// minPayload is the NATS default, on which the sizes of packets rest.
const minPayload = 1 << 20

// Endpoint is one node's connection. Only one goroutine may Send.
type Endpoint struct {
	// Conn also serves the node's journal.
	Conn *nats.Conn
	// Inbox drops messages when it is full, which the protocol survives.
	Inbox <-chan *nats.Msg

	run, name string
	subjects  map[route]string
}

type route struct{ to, entity string }

// Open connects a node, with room in its inbox for so many messages.
func (b Broker) Open(ctx context.Context, run, name string, room int, log *slog.Logger) (*Endpoint, error) {
	// A node has its own transfers already, and a burst of them would crowd others out of its inbox.
	conn, err := b.Connect(ctx, name, log, nats.CustomInboxPrefix(InboxPrefix(run, name)), nats.NoEcho())
	if err != nil {
		return nil, err
	}
	if limit := conn.MaxPayload(); limit < minPayload {
		conn.Close()
		return nil, fmt.Errorf("the broker's max_payload is %d bytes, and Tandem needs %d", limit, minPayload)
	}
	inbox := make(chan *nats.Msg, room)
	subjects := []string{PacketSubject(run, name, "*")}
	if ets.ValidToken(name) {
		subjects = append(subjects, ets.Subject{Destination: name, Run: run}.String())
	}
	for _, subject := range subjects {
		if _, err := conn.ChanSubscribe(subject, inbox); err != nil {
			conn.Close()
			return nil, fmt.Errorf("subscribing to %s: %w", subject, err)
		}
	}
	return &Endpoint{Conn: conn, Inbox: inbox, run: run, name: name, subjects: map[route]string{}}, nil
}

// Packet returns the packet in a message from Inbox. Its sender is taken from
// the subject, which is what the broker's permissions vouch for.
func Packet(message *nats.Msg) protocol.Packet {
	if strings.HasPrefix(message.Subject, ets.Root) {
		subject, _ := ets.ParseSubject(message.Subject)
		return protocol.Packet{From: subject.Source, Entity: subject.Entity, Trace: message.Header.Get(traceparent.Header), Data: message.Data}
	}
	return protocol.Packet{From: message.Subject[strings.LastIndexByte(message.Subject, '.')+1:], Data: message.Data}
}

// Send publishes packets. It fails only if the broker has closed the connection for good.
func (e *Endpoint) Send(packets []protocol.Packet) error {
	for _, packet := range packets {
		if err := e.publish(packet); err != nil && e.Conn.IsClosed() {
			return fmt.Errorf("the broker closed the connection of %s: %w", e.name, cmp.Or(e.Conn.LastError(), err))
		}
	}
	return nil
}

func (e *Endpoint) publish(packet protocol.Packet) error {
	if packet.Trace == "" || !e.Conn.HeadersSupported() {
		return e.Conn.Publish(e.subject(packet), packet.Data)
	}
	return e.Conn.PublishMsg(&nats.Msg{Subject: e.subject(packet), Header: nats.Header{traceparent.Header: {packet.Trace}}, Data: packet.Data})
}

func (e *Endpoint) subject(packet protocol.Packet) string {
	key := route{packet.To, packet.Entity}
	subject, known := e.subjects[key]
	if known {
		return subject
	}
	if subject = PacketSubject(e.run, packet.To, e.name); packet.Entity != "" {
		subject = ets.Subject{Destination: packet.To, Source: e.name, Entity: packet.Entity, Run: e.run}.String()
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
