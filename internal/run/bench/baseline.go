package bench

import (
	"context"
	"crypto/rand"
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

// baseline measures what NATS itself costs, which bounds the ring workload.
func (b *bench) baseline() results.Table {
	table := results.Table{Header: []string{"CLIENTS", "HAND-OVERS A SECOND", "µs EACH"}}
	laps := max(1, int(2500*b.Scale))
	for _, separate := range []bool{false, true} {
		var seconds []float64
		for range b.Repeat {
			elapsed, err := b.passRound(separate, laps)
			b.err, seconds = errors.Join(b.err, err), append(seconds, elapsed.Seconds())
		}
		each := median(seconds) / float64(laps*clients)
		table.Add(map[bool]string{false: "in the broker's process", true: "in processes, over TCP"}[separate], fmt.Sprintf("%.0f", 1/each), figure(1e6*each))
	}
	return table
}

func (b *bench) passRound(separate bool, laps int) (time.Duration, error) {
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
	if separate {
		own = transport.Broker{URL: server.ClientURL(), Token: token}
	}
	for place := 1; place < clients; place++ {
		group.Go(func() error {
			if !separate {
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
	var start time.Time
	for lap, retry := -1, time.Tick(100*time.Millisecond); lap < laps; {
		if err := conn.Publish(subject(1), []byte(strconv.Itoa(lap))); err != nil {
			return 0, err
		}
		for waiting := true; waiting; {
			select {
			case message := <-inbox:
				if waiting = string(message.Data) != strconv.Itoa(lap); !waiting {
					lap++
				}
			case <-retry:
				waiting = lap >= 0 // the first lap is lost until all have joined
			case <-ctx.Done():
				return 0, context.Cause(ctx)
			}
		}
		if lap == 0 {
			start = time.Now()
		}
	}
	return time.Since(start), nil
}

func subject(place int) string { return "ring." + strconv.Itoa(place%clients) }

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

// Relay passes every message on to the next place, until the context ends.
func Relay(ctx context.Context, to transport.Broker, place int) error {
	conn, inbox, err := join(ctx, to, place)
	if err != nil {
		return err
	}
	defer conn.Close()
	for next := subject(place + 1); ; {
		select {
		case message := <-inbox:
			if err := conn.Publish(next, message.Data); err != nil {
				return err
			}
		case <-ctx.Done():
			return nil
		}
	}
}
