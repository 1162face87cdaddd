package experiment

import (
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/tandem-sim/tandem/internal/bus/journal"
	"github.com/tandem-sim/tandem/internal/bus/transport"
	"github.com/tandem-sim/tandem/internal/host"
)

const (
	// queueLead is how many runs are queued at once, and so how many processors workers can use.
	queueLead = 1000
	// lookPeriod is how soon a run is found if no word of it comes.
	lookPeriod = 250 * time.Millisecond
	// checkPeriod is how often it makes sure that an awaited run is queued, and that there are workers.
	checkPeriod = 3 * time.Second
)

// remotePool leaves runs to workers. Their outcomes wait in the journal, and not in memory.
type remotePool struct {
	ctx context.Context
	*Journal
	queue        *journal.Queue
	done         chan *nats.Msg
	subscription *nats.Subscription
	say          func(string)
}

func (k *Journal) openQueue(ctx context.Context) (_ pool, err error) {
	p := &remotePool{ctx: ctx, Journal: k, queue: journal.NewQueue(k.Conn, k.ID, k.identity, k.Waiter), done: make(chan *nats.Msg, 1), say: host.Remarks(k.Log)}
	p.subscription, err = k.Conn.Subscribe(transport.DoneSubject(k.ID), func(message *nats.Msg) {
		select {
		case p.done <- message:
		default: // it has been woken already
		}
	})
	if err != nil {
		return nil, err
	}
	return p, p.queue.Create(ctx)
}

func (*remotePool) lead() int { return queueLead }

func (p *remotePool) close() { _ = p.subscription.Unsubscribe() } // it fails only if the connection has gone

func (p *remotePool) start(j job) func() (outcome, error) {
	packed, err := p.find(p.ctx, j)
	wasStored := packed != nil
	if wasStored {
		p.noteResume()
	} else if err == nil {
		err = p.queue.Add(p.ctx, j.key())
	}
	return func() (got outcome, _ error) {
		if got.wasStored = wasStored; err != nil {
			return got, err
		}
		packed, err := p.await(j)
		if err == nil {
			got.Results, err = unpack(packed, j)
		}
		return got, err
	}
}

func (p *remotePool) await(j job) ([]byte, error) {
	checks := time.NewTicker(checkPeriod)
	defer checks.Stop()
	for {
		if packed, err := p.find(p.ctx, j); packed != nil || err != nil {
			return packed, err
		}
		select {
		case <-p.ctx.Done():
			return nil, context.Cause(p.ctx)
		case <-p.done:
		case <-time.After(lookPeriod):
			if err := p.checkFailure(j); err != nil {
				return nil, err
			}
		case <-checks.C:
			if err := errors.Join(p.checkFailure(j), p.queue.Add(p.ctx, j.key())); err != nil {
				return nil, err
			}
			if !p.queue.IsServed(p.ctx) {
				p.say("run " + p.ID + ` waits for workers; start "tandem worker" with the same file, --set, --seed, --end, --vary, --scenarios, --nats and --run`)
			}
		}
	}
}

func (p *remotePool) checkFailure(j job) error {
	reason, err := p.queue.Failure(p.ctx, j.key())
	if reason != "" {
		return errors.New(reason)
	}
	return err
}
