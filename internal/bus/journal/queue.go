package journal

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/tandem-sim/tandem/internal/bus/transport"
)

const (
	// A worker that has not spoken for leasePeriod is taken to be lost, and its job goes to another.
	leasePeriod = 6 * time.Second
	// RenewPeriod is how often a worker says that it still has a job.
	RenewPeriod = leasePeriod / 4

	queueSize = 16 << 20
	maxReason = 8 << 10
)

// ErrOtherExperiment is for a worker that has not been given what the experiment was.
var ErrOtherExperiment = &transport.Refusal{Err: errors.New("the experiment with this run ID has other files or flags than this worker")}

func queueName(run string) string { return "TANDEMQUEUE_" + run }

// Queue holds the keys of the runs that an experiment leaves to workers, and why any has failed.
type Queue struct {
	client
	// consumer is named for the experiment, so that no worker can take a job of another.
	consumer string
	jobs     jetstream.Consumer
}

// NewQueue takes a hash of all that the experiment's results depend on.
func NewQueue(conn *nats.Conn, run, identity string, waiter Waiter) *Queue {
	q := &Queue{client: newClient(conn, run, "", waiter), consumer: fmt.Sprintf("workers-%.32s", identity)}
	q.needs = append(q.needs, transport.QueueSubject(run, "todo", ""), transport.QueueSubject(run, "failed", ""), q.api+"DIRECT.")
	return q
}

// Create makes the queue unless it is there, and forgets the failures of an earlier attempt.
func (q *Queue) Create(ctx context.Context) error {
	c := creator{client: q.client, mayUseFewer: true, config: jetstream.StreamConfig{
		Name: queueName(q.run), Description: "The runs that a Tandem experiment waits for", Subjects: []string{transport.QueueSubject(q.run, "*", "*")},
		Storage: jetstream.FileStorage, Retention: jetstream.WorkQueuePolicy, Discard: jetstream.DiscardNew, AllowDirect: true, Replicas: 3, MaxBytes: queueSize,
	}}
	if err := c.retry(ctx, "creating the work queue", c.attempt); err != nil {
		return err
	}
	return q.onStream(ctx, queueName(q.run), "creating the work queue", func(ctx context.Context) (err error) {
		q.jobs, err = q.js.CreateOrUpdateConsumer(ctx, queueName(q.run), jetstream.ConsumerConfig{
			Durable: q.consumer, FilterSubject: transport.QueueSubject(q.run, "todo", "*"), AckWait: leasePeriod, MaxWaiting: 4096,
		})
		if stream, lookup := q.js.Stream(ctx, queueName(q.run)); err == nil && lookup == nil && stream.CachedInfo().State.Msgs > 0 {
			err = stream.Purge(ctx, jetstream.WithPurgeSubject(transport.QueueSubject(q.run, "failed", "*")))
		}
		return err
	})
}

// Find reports whether the queue is there. A worker calls it before Take.
func (q *Queue) Find(ctx context.Context) (found bool, err error) {
	var jobs jetstream.Consumer
	err = q.retry(ctx, "looking for the work queue", func(ctx context.Context) error {
		return q.ask(ctx, func(ctx context.Context) (err error) {
			switch jobs, err = q.js.Consumer(ctx, queueName(q.run), q.consumer); {
			case errors.Is(err, jetstream.ErrStreamNotFound):
				return nil
			case errors.Is(err, jetstream.ErrConsumerNotFound):
				return q.checkNoOther(ctx)
			default:
				found = err == nil
				return err
			}
		})
	})
	if found && q.jobs == nil {
		q.jobs = jobs
	}
	return found, err
}

func (q *Queue) checkNoOther(ctx context.Context) error {
	stream, err := q.js.Stream(ctx, queueName(q.run))
	if err != nil {
		return transport.ErrAgain
	}
	for name := range stream.ConsumerNames(ctx).Name() {
		if name != q.consumer {
			err = ErrOtherExperiment
		}
	}
	return err
}

// Add does nothing if the key is waiting, or being worked on.
func (q *Queue) Add(ctx context.Context, key string) error {
	return q.putOnce(ctx, queueName(q.run), "queueing a run", &nats.Msg{Subject: transport.QueueSubject(q.run, "todo", key)})
}

// Failure returns why a job has failed, or "".
func (q *Queue) Failure(ctx context.Context, key string) (string, error) {
	message, err := q.getLast(ctx, queueName(q.run), "reading the work queue", transport.QueueSubject(q.run, "failed", key))
	if message == nil {
		return "", err
	}
	return string(message.Data), nil
}

// IsServed reports whether any worker has a job, as far as can be told just now.
func (q *Queue) IsServed(ctx context.Context) bool {
	ctx, cancel := context.WithTimeout(ctx, probePeriod)
	defer cancel()
	info, err := q.jobs.Info(ctx)
	return err != nil || info.NumAckPending > 0
}

// Job is a key that one worker has for as long as it keeps renewing it.
type Job struct {
	Key string
	// Tries counts the workers that have had it, with this one.
	Tries   int
	queue   *Queue
	message jetstream.Msg
}

// Take returns nil if no job has come within a few seconds.
func (q *Queue) Take(ctx context.Context) *Job {
	ctx, cancel := context.WithTimeout(ctx, probePeriod)
	defer cancel()
	message, err := q.jobs.Next(jetstream.FetchContext(ctx))
	if err != nil { // Find says what is wrong, if that lasts
		<-ctx.Done()
		return nil
	}
	job := &Job{Key: strings.TrimPrefix(message.Subject(), transport.QueueSubject(q.run, "todo", "")), queue: q, message: message}
	if metadata, err := message.Metadata(); err == nil {
		job.Tries = int(metadata.NumDelivered)
	}
	return job
}

// If one of these three is lost, the job is only done twice, or later.

// Renew keeps the job.
func (j *Job) Renew() { _ = j.message.InProgress() }

// Return queues it afresh, so that its next worker does not take this one to have been lost.
func (j *Job) Return() {
	ctx, cancel := context.WithTimeout(context.Background(), probePeriod)
	defer cancel()
	_ = j.message.DoubleAck(ctx)
	_ = j.queue.Add(ctx, j.Key) // the experiment does so too, in the end
}

// Finish takes it off the queue, once its outcome is stored, and wakes the experiment.
func (j *Job) Finish() {
	_ = j.message.Ack()
	_ = j.queue.conn.Publish(transport.DoneSubject(j.queue.run), nil)
}

// Fail stores a reason. It lasts no longer than this attempt at the experiment.
func (j *Job) Fail(ctx context.Context, reason string) error {
	q := j.queue
	message := &nats.Msg{Subject: transport.QueueSubject(q.run, "failed", j.Key), Data: []byte(reason[:min(len(reason), maxReason)])}
	return q.putOnce(ctx, queueName(q.run), "storing a failure", message)
}

// DeleteQueue removes an experiment's queue, if it has one. Its workers then stop.
func DeleteQueue(ctx context.Context, conn *nats.Conn, run string) error {
	err := once(ctx, conn, func(ctx context.Context, js jetstream.JetStream) error { return js.DeleteStream(ctx, queueName(run)) })
	if errors.Is(err, ErrNoRun) {
		return nil
	}
	return err
}
