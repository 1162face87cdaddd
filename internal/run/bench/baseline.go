package bench

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"encoding/binary"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"
	"golang.org/x/sync/errgroup"

	"github.com/tandem-sim/tandem/internal/bus/broker"
	"github.com/tandem-sim/tandem/internal/bus/transport"
	"github.com/tandem-sim/tandem/internal/host/child"
	"github.com/tandem-sim/tandem/internal/observe/results"
)

// RelayCommand is the hidden command that calls Relay with a place in the ring.
const RelayCommand = "bench-relay"

const clients = 4

var quiet = slog.New(slog.DiscardHandler)

// pattern is a way for bare clients to pass messages. Each lap ends with the first client.
type pattern struct {
	name     string
	separate bool
	// work is burnt by each client of the ring, which lets the others fall idle.
	work time.Duration
	// star has the first client ask four others at once, in place of the ring.
	star bool
	laps float64
}

// baseline measures what NATS itself costs, which bounds the ring, tight couplings and PHOLD.
func (b *bench) baseline() results.Table {
	table := results.Table{Header: []string{"PATTERN", "A SECOND", "µs EACH"}}
	for _, p := range []pattern{
		{name: "hand-overs in the broker's process", laps: 2500},
		{name: "hand-overs between processes, over TCP", separate: true, laps: 2500},
		{name: "the same, less 1 ms of work before each", separate: true, work: time.Millisecond, laps: 250},
		{name: "rounds to four processes and back", separate: true, star: true, laps: 2500},
	} {
		laps := max(1, int(p.laps*b.Scale))
		var seconds []float64
		for range b.Repeat {
			elapsed, err := b.pass(p, laps)
			b.err, seconds = errors.Join(b.err, err), append(seconds, elapsed.Seconds())
		}
		each := median(seconds) / float64(laps)
		if !p.star {
			each = each/clients - p.work.Seconds()
		}
		table.Add(p.name, fmt.Sprintf("%.0f", 1/each), figure(1e6*each))
	}
	return table
}

func (b *bench) pass(p pattern, laps int) (time.Duration, error) {
	token := rand.Text()
	server, err := broker.Start(b.ctx, broker.Config{Listen: "127.0.0.1:0", Token: token, Log: quiet})
	if err != nil {
		return 0, err
	}
	defer server.Stop()
	ctx, stop := context.WithCancel(b.ctx)
	group, ctx := errgroup.WithContext(ctx)
	defer func() {
		stop()
		_ = group.Wait() // by now they were all told to go
	}()

	own := transport.Broker{InProcess: server, Token: token}
	if p.separate {
		own = transport.Broker{URL: server.ClientURL(), Token: token}
	}
	for place := 1; place <= clients; place++ {
		group.Go(func() error {
			if !p.separate {
				return Relay(ctx, own, place)
			}
			cmd := child.Command(ctx, b.Executable, RelayCommand, strconv.Itoa(place))
			cmd.Env = append(transport.WithoutCredentials(os.Environ()), "NATS_URL="+own.URL, "NATS_TOKEN="+token)
			return cmd.Run()
		})
	}
	conn, inbox, err := join(ctx, own, 0)
	if err != nil {
		return 0, err
	}
	defer conn.Close()
	return p.lead(ctx, conn, inbox, laps)
}

// lead times some laps, after one that is lost until all the clients have joined.
func (p pattern) lead(ctx context.Context, conn *nats.Conn, inbox <-chan *nats.Msg, laps int) (time.Duration, error) {
	asked, reply := 1, ""
	if p.star {
		asked, reply = clients, subject(0)
	}
	var start time.Time
	for serial, retry := uint64(0), time.Tick(100*time.Millisecond); laps > 0; serial++ {
		data := binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(nil, uint64(p.work)), serial)
		burn(data)
		for place := 1; place <= asked; place++ {
			if err := conn.PublishMsg(&nats.Msg{Subject: subject(place), Reply: reply, Data: data}); err != nil {
				return 0, err
			}
		}
		owed, lost := asked, false
		for owed > 0 && !lost {
			select {
			case message := <-inbox:
				if bytes.Equal(message.Data, data) {
					owed--
				}
			case <-retry:
				lost = start.IsZero()
			case <-ctx.Done():
				return 0, context.Cause(ctx)
			}
		}
		if !start.IsZero() {
			laps--
		} else if !lost {
			start = time.Now()
		}
	}
	return time.Since(start), nil
}

// burn does the work that a message asks for.
func burn(data []byte) {
	for start, work := time.Now(), time.Duration(binary.BigEndian.Uint64(data)); time.Since(start) < work; {
		continue
	}
}

func subject(place int) string { return "ring." + strconv.Itoa(place) }

func join(ctx context.Context, to transport.Broker, place int) (*nats.Conn, <-chan *nats.Msg, error) {
	conn, err := to.Connect(ctx, RelayCommand, quiet)
	if err != nil {
		return nil, nil, err
	}
	inbox := make(chan *nats.Msg, 64)
	if _, err := conn.ChanSubscribe(subject(place), inbox); err != nil {
		conn.Close()
		return nil, nil, err
	}
	return conn, inbox, nil
}

// Relay answers every message, or passes it on to the next place, until the context ends.
func Relay(ctx context.Context, to transport.Broker, place int) error {
	conn, inbox, err := join(ctx, to, place)
	if err != nil {
		return err
	}
	defer conn.Close()
	for next := subject((place + 1) % clients); ; {
		select {
		case message := <-inbox:
			burn(message.Data)
			if err := conn.Publish(cmp.Or(message.Reply, next), message.Data); err != nil {
				return err
			}
		case <-ctx.Done():
			return nil
		}
	}
}
