// Package journal keeps each node's entries in a JetStream stream.
//
// A run has one stream, and a node one subject in it. Every append names the
// entry that it follows, so a log has no gaps and no repeats, and a process
// that another has replaced finds out at its next append.
package journal

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/tandem-sim/tandem/internal/bus/transport"
)

// ErrNoJetStream is from a broker that cannot have a journal.
var ErrNoJetStream = &transport.Refusal{Err: errors.New("the broker has no JetStream")}

const (
	streamPrefix = "TANDEM_"
	description  = "The journal of a Tandem run"
	// An account that wants a size for each stream gets firstSize, or as much as it allows.
	sizedDescription     = description + ", whose size Tandem chose"
	firstSize, leastSize = 1 << 30, 1 << 20
	// peersPatience is how long the servers of a cluster get to start, before fewer copies will do.
	peersPatience = 10 * time.Second
)

// StreamName returns the name of a run's stream.
func StreamName(run string) string { return streamPrefix + run }

// Create makes a run's stream unless it is there. Copies is how many servers
// of a cluster hold it: 0 means three, or as many as it can have.
func Create(ctx context.Context, conn *nats.Conn, run string, copies int, waiter Waiter) error {
	c := creator{client: newClient(conn, run, "", waiter), mayUseFewer: copies == 0, config: jetstream.StreamConfig{
		Name: StreamName(run), Description: description, Subjects: []string{transport.JournalSubject(run, "*")},
		Storage: jetstream.FileStorage, Discard: jetstream.DiscardNew, AllowDirect: true, Replicas: cmp.Or(copies, 3),
	}}
	return c.retry(ctx, "creating the journal", c.attempt)
}

// creator fits a stream to what the broker allows.
type creator struct {
	client
	config       jetstream.StreamConfig
	mayUseFewer  bool
	noPeersSince time.Time
}

func (c *creator) attempt(ctx context.Context) error {
	var stream jetstream.Stream
	err := c.ask(ctx, func(ctx context.Context) (err error) {
		stream, err = c.js.Stream(ctx, c.config.Name)
		return err
	})
	// A server with no JetStream of its own may lead to another's.
	switch hasOwn, _ := c.conn.ConnectedServerJetStream(); {
	case err == nil:
		return c.adopt(ctx, stream.CachedInfo())
	case errors.Is(err, jetstream.ErrStreamNotFound):
		return c.create(ctx)
	case errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount):
		return ErrNoJetStream
	case hasOwn || !isUnheard(err) && !errors.Is(err, jetstream.ErrJetStreamNotEnabled):
		return err
	case c.conn.ConnectedClusterName() != "": // that other may be starting
		return &transport.Refusal{Err: ErrNoJetStream, Patience: peersPatience}
	default:
		return ErrNoJetStream
	}
}

func (c *creator) create(ctx context.Context) error {
	for {
		var stream jetstream.Stream
		err := c.ask(ctx, func(ctx context.Context) (err error) {
			stream, err = c.js.CreateStream(ctx, c.config)
			return err
		})
		if err == nil {
			return c.adopt(ctx, stream.CachedInfo())
		}
		if errors.Is(err, jetstream.ErrStreamNameAlreadyInUse) { // an earlier attempt has landed
			return transport.ErrAgain
		}
		if !c.askForLess(err) {
			return err
		}
	}
}

// askForLess reports whether it has changed the stream to meet a refusal.
func (c *creator) askForLess(err error) bool {
	switch code := transport.Code(err); {
	case code == transport.MaxBytesRequired && c.config.MaxBytes == 0:
		c.config.MaxBytes, c.config.Description = firstSize, sizedDescription
	case (code == transport.StorageFull || code == transport.StreamTooLarge || code == transport.NoPeers && lacksRoom(err)) && c.config.MaxBytes > leastSize:
		c.config.MaxBytes /= 2
	case !c.mayUseFewer || c.config.Replicas == 1:
		return false
	case code == transport.NotACluster:
		c.config.Replicas = 1
	case code == transport.NoTier, code == transport.NoPeers && c.peersAreOverdue():
		c.config.Replicas--
		c.Log.Warn(fmt.Sprintf("the journal cannot have %d copies (%v), so it asks for %d", c.config.Replicas+1, err, c.config.Replicas))
	default:
		return false
	}
	return true
}

func lacksRoom(err error) bool { return strings.Contains(err.Error(), "insufficient storage") }

func (c *creator) peersAreOverdue() bool {
	c.noPeersSince = cmp.Or(c.noPeersSince, time.Now())
	return time.Since(c.noPeersSince) > peersPatience
}

// adopt checks a stream that someone else may have made or changed, and gives room to one that is filling up.
func (c *creator) adopt(ctx context.Context, info *jetstream.StreamInfo) error {
	config := info.Config
	var fault string
	switch {
	case c.config.Retention == jetstream.WorkQueuePolicy: // what a queue loses is queued again
		return nil
	case !config.AllowDirect:
		fault = "allow_direct, which takes NATS 2.9 or later"
	case config.Storage != jetstream.FileStorage:
		fault = "file storage"
	case config.Retention != jetstream.LimitsPolicy || config.MaxAge > 0 || config.MaxMsgsPerSubject > 0:
		fault = "limits retention, with no max_age or max_msgs_per_subject"
	case config.Discard != jetstream.DiscardNew && (config.MaxBytes > 0 || config.MaxMsgs > 0):
		fault = "discard: new"
	case config.NoAck || !slices.Equal(config.Subjects, c.config.Subjects):
		fault = "acknowledgements, and the one subject " + c.config.Subjects[0]
	}
	if fault != "" {
		return &transport.Refusal{Err: fmt.Errorf("the stream %s could lose or hide entries", config.Name), Advice: "it must have " + fault}
	}
	if config.Description == sizedDescription && int64(info.State.Bytes)+leastSize > config.MaxBytes/2 {
		config.MaxBytes *= 2
		_ = c.ask(ctx, func(ctx context.Context) error { // if there is no more room, a write will say so
			_, err := c.js.UpdateStream(ctx, config)
			return err
		})
	}
	return nil
}
