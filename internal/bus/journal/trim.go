package journal

import (
	"context"
	"fmt"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/tandem-sim/tandem/internal/bus/transport"
)

// Trimmer drops the entries that nothing needs. NATS cannot confine a purge to
// one subject by permissions, so the coordinator does this for every node.
type Trimmer struct {
	client
	stream jetstream.Stream
}

// NewTrimmer returns one for a run whose stream is there.
func NewTrimmer(conn *nats.Conn, run string) *Trimmer {
	return &Trimmer{client: newClient(conn, run, "", Waiter{})}
}

// Trim makes one attempt to drop a node's entries before a stream sequence, or for 0 all of them.
func (t *Trimmer) Trim(ctx context.Context, node string, before uint64) error {
	err := t.ask(ctx, func(ctx context.Context) (err error) {
		if t.stream == nil {
			if t.stream, err = t.js.Stream(ctx, StreamName(t.run)); err != nil {
				return err
			}
		}
		return t.stream.Purge(ctx, jetstream.WithPurgeSubject(transport.JournalSubject(t.run, node)), jetstream.WithPurgeSequence(before))
	})
	if err != nil {
		return fmt.Errorf("trimming the journal of %s: %w", node, err)
	}
	return nil
}
