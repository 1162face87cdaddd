package watch

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// The connection is read whatever the output does, and what does not fit in
// this backlog is dropped here. So the broker never has to wait for a watcher.
const backlogMessages, backlogBytes = 16384, 32 << 20

// maxStreams keeps memory flat while runs come and go.
const maxStreams = 1 << 18

// Narrow adds a level of the hierarchy, such as "WPL.BAL" or "transferEntity.WPL.>", to what flags have chosen.
func Narrow(flags ets.Subject, subject string) (ets.Subject, error) {
	levels := []struct {
		flag  string
		value *string
	}{{"--to", &flags.Destination}, {"--from", &flags.Source}, {"--entity", &flags.Entity}, {"--run", &flags.Run}}
	var tokens []string
	if subject != "" {
		tokens = strings.Split(subject, ".")
		if tokens[0] == ets.Root {
			tokens = tokens[1:]
		}
		if last := len(tokens) - 1; last >= 0 && last < len(levels) && tokens[last] == ">" {
			tokens = tokens[:last]
		}
	}
	const form = "a subject is [transferEntity.]DESTINATION.SOURCE.ENTITY.RUN, or the start of that, with * for any"
	if len(tokens) > len(levels) {
		return flags, host.Usagef("%q has too many levels; %s", subject, form)
	}
	for i, level := range levels {
		switch {
		case *level.value != "" && !ets.ValidToken(*level.value):
			return flags, host.Usagef("%s takes a name of ASCII letters, digits, _ or -, not %q", level.flag, *level.value)
		case i >= len(tokens) || tokens[i] == "*":
		case !ets.ValidToken(tokens[i]):
			return flags, host.Usagef("%q cannot be a level of a subject; %s", tokens[i], form)
		case *level.value != "" && *level.value != tokens[i]:
			return flags, host.Usagef("%s says %s, and the subject says %s", level.flag, *level.value, tokens[i])
		default:
			*level.value = tokens[i]
		}
	}
	return flags, nil
}

// Follower prints transfers as they happen.
type Follower struct {
	Subject ets.Subject
	JSON    bool
	// Count, if positive, is how many to print.
	Count int
	// Start lets the subject's run begin, if it is held, once nothing can be missed.
	Start bool
	Out   io.Writer
	Log   *slog.Logger
}

// Follow returns nil when Count is reached or the context ends, even if Out is blocked.
func (f Follower) Follow(ctx context.Context, conn *nats.Conn) error {
	conn.SetReconnectHandler(func(*nats.Conn) { f.Log.Warn("the broker is back; any transfers in between were dropped") })
	subscription, err := conn.SubscribeSync(f.Subject.String())
	if err == nil {
		err = errors.Join(subscription.SetPendingLimits(backlogMessages, backlogBytes), conn.FlushTimeout(time.Minute))
	}
	if err == nil && errors.Is(conn.LastError(), nats.ErrPermissionViolation) {
		err = conn.LastError()
	}
	if err != nil {
		return fmt.Errorf("subscribing to %s: %w", f.Subject, err)
	}
	f.Log.Info(fmt.Sprintf("subscribed to %s", f.Subject))
	if f.Start {
		_ = host.Release(ctx, conn, f.Subject.Run, f.Log) // it fails only when the context ends
	}
	done := make(chan error, 1)
	go func() { done <- f.print(ctx, subscription) }()
	select {
	case err = <-done:
	case <-ctx.Done():
	}
	if ctx.Err() != nil {
		return nil //nolint:nilerr // being stopped is how a watch ends
	}
	return err
}

func (f Follower) print(ctx context.Context, subscription *nats.Subscription) error {
	var skipped int
	var warned int64
	var warnedAt time.Time
	gaps := gaps{last: map[stream]int64{}}
	for printed := 0; f.Count <= 0 || printed < f.Count; {
		message, err := subscription.NextMsgWithContext(ctx)
		if err != nil && !errors.Is(err, nats.ErrSlowConsumer) {
			return err
		}
		if message != nil {
			line, transfer, err := format(message, f.JSON)
			if err != nil {
				if skipped++; skipped&(skipped-1) == 0 { // so that a flood cannot fill the terminal
					f.Log.Warn(fmt.Sprintf("skipped a message on %.200q (%d so far): %.200q", message.Subject, skipped, err.Error()))
				}
				continue
			}
			if _, err := fmt.Fprintln(f.Out, line); err != nil {
				return err
			}
			gaps.note(message.Subject, transfer)
			printed++
		}
		here, _ := subscription.Dropped() // an error shows at the next message
		pending, _, _ := subscription.Pending()
		if dropped := max(int64(here), gaps.missed); dropped > warned && (pending == 0 || printed == f.Count || time.Since(warnedAt) > time.Second) {
			f.Log.Warn(fmt.Sprintf("the watch has fallen behind: dropped at least %d messages so far", dropped))
			warned, warnedAt = dropped, time.Now()
		}
	}
	return nil
}

// gaps counts the sequence numbers that never came, as a broker may drop messages without a word.
type gaps struct {
	last   map[stream]int64
	missed int64
}

type stream struct {
	subject string
	link    int
}

func (g *gaps) note(subject string, t *ets.Transfer) {
	key := stream{subject, t.Link}
	if last := g.last[key]; last > 0 {
		g.missed += max(0, t.Sequence-last-1) // a federate that is started again goes back a little
	} else if len(g.last) >= maxStreams {
		clear(g.last)
	}
	g.last[key] = t.Sequence
}
