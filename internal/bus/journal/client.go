package journal

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/tandem-sim/tandem/internal/bus/transport"
)

const (
	firstRetry, lastRetry = 50 * time.Millisecond, 500 * time.Millisecond
	probePeriod           = 2 * time.Second
	// A wait is news after firstRemark, and again after each nextRemark.
	firstRemark, nextRemark = 5 * time.Second, 30 * time.Second
)

var errUnanswered = fmt.Errorf("the broker answers later requests, but not this one; %w", transport.ErrAgain)

// Waiter hears when the journal keeps its caller waiting.
type Waiter struct {
	Log *slog.Logger
	// Stalled, if set, is told when a long wait starts and ends.
	Stalled func(bool)
}

// client makes requests about one run's stream, for as long as they may yet succeed.
type client struct {
	Waiter
	conn *nats.Conn
	js   jetstream.JetStream
	api  string
	run  string
	// probe returns nil once a small request has gone the same way and been answered.
	probe func(context.Context) error
	// needs are the starts of the subjects without which it cannot work.
	needs []string
}

// newClient takes "" for the JetStream that the broker itself leads to.
func newClient(conn *nats.Conn, run, domain string, waiter Waiter) client {
	c := client{Waiter: waiter, conn: conn, api: "$JS.API.", run: run, probe: conn.FlushWithContext}
	if domain != "" {
		c.api = "$JS." + domain + ".API."
	}
	c.js, _ = jetstream.NewWithAPIPrefix(conn, c.api) // only an empty prefix fails
	c.needs = []string{c.api + "STREAM.", c.api + "CONSUMER.", conn.Opts.InboxPrefix + "."}
	return c
}

// retry goes on until an attempt succeeds or is refused, and says so now and then.
func (c *client) retry(ctx context.Context, what string, attempt func(context.Context) error) error {
	var last atomic.Pointer[error]
	done := make(chan struct{})
	defer close(done)
	defer time.AfterFunc(firstRemark, func() { c.remark(what, &last, done) }).Stop()
	var refusedSince time.Time
	for pause := firstRetry; ; pause = min(2*pause, lastRetry) {
		err := attempt(ctx)
		if err == nil {
			return nil
		}
		last.Store(&err)
		refusal := transport.Refused(err)
		if refusal == nil {
			refusedSince = time.Time{}
		} else if refusedSince = cmp.Or(refusedSince, time.Now()); time.Since(refusedSince) >= refusal.Patience {
			return refusal
		}
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-time.After(pause):
		}
	}
}

func (c *client) remark(what string, last *atomic.Pointer[error], done <-chan struct{}) {
	if c.Stalled != nil {
		c.Stalled(true)
		defer c.Stalled(false)
	}
	for {
		reason := "the broker, or the link to it, is slow"
		if err := last.Load(); err != nil && isUnheard(*err) {
			reason = "JetStream does not answer; it may be restarting, cut off, or stopped by a full disk"
		} else if err != nil {
			reason = (*err).Error()
		}
		c.Log.Warn(fmt.Sprintf("still %s: %s", what, reason))
		select {
		case <-done:
			return
		case <-time.After(nextRemark):
		}
	}
}

func isUnheard(err error) bool {
	return errors.Is(err, nats.ErrNoResponders) || errors.Is(err, jetstream.ErrNoStreamResponse)
}

// ask makes one request. No time limit could tell a lost request from one that
// is still crossing a slow link, and a repeat would only queue behind it. So it
// is given up when a probe that was sent after it has been answered.
func (c *client) ask(ctx context.Context, request func(context.Context) error) error {
	ctx, stop := context.WithTimeout(ctx, time.Hour) // or the library sets one of its own
	defer stop()
	ctx, giveUp := context.WithCancelCause(ctx)
	defer giveUp(nil)
	defer time.AfterFunc(probePeriod, func() { c.keepProbing(ctx, giveUp) }).Stop()
	err := request(ctx)
	if err != nil && ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}

func (c *client) keepProbing(ctx context.Context, giveUp context.CancelCauseFunc) {
	for ctx.Err() == nil {
		if err := c.refusedInPassing(); err != nil {
			giveUp(err)
			return
		}
		go func() {
			err := c.probe(ctx)
			if err == nil {
				time.Sleep(probePeriod / 4) // a server need not answer quite in order
				err = errUnanswered
			}
			giveUp(err)
		}()
		time.Sleep(probePeriod)
	}
}

// refusedInPassing returns what the broker has said, with no reply, that explains the silence.
func (c *client) refusedInPassing() error {
	err := c.conn.LastError()
	for _, prefix := range c.needs {
		if transport.IsDenied(err, prefix) {
			return err
		}
	}
	if errors.Is(err, nats.ErrMaxSubscriptionsExceeded) || c.conn.IsClosed() {
		return err
	}
	return nil
}
