package broker

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
	"github.com/nats-io/nats-server/v2/server"
)

// claimStore takes a lock that the system drops when the process ends, however
// it ends. It waits a moment, as a broker that was just killed may not have gone.
func (b *Broker) claimStore(ctx context.Context, options *server.Options, log *slog.Logger) (err error) {
	if options.StoreDir == "" {
		if b.scratch, err = os.MkdirTemp("", "tandem-"); err != nil {
			return err
		}
		options.StoreDir = b.scratch
		log.Info("with no --store, journals last only as long as this broker")
	}
	if err := os.MkdirAll(options.StoreDir, 0o700); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, time.Second)
	defer cancel()
	b.lock = flock.New(filepath.Join(options.StoreDir, "tandem.lock"))
	if _, err = b.lock.TryLockContext(ctx, 20*time.Millisecond); errors.Is(err, context.DeadlineExceeded) {
		return fmt.Errorf("another broker is using the store %s", options.StoreDir)
	}
	return err
}

// checkLayout keeps journals from being lost in silence. A cluster deletes the
// streams that it did not make, and a lone server passes over those with copies.
func checkLayout(options *server.Options) error {
	store := os.DirFS(options.StoreDir)
	journals, _ := fs.Glob(store, "jetstream/*/streams/TANDEM_*") // only a bad pattern fails
	members, _ := fs.Glob(store, "jetstream/*/_js_/_meta_")
	switch clustered := options.Cluster.Port != 0 || options.Gateway.Port != 0; {
	case journals == nil:
	case clustered && members == nil:
		return fmt.Errorf("the store %s has the journals of a lone broker, which a cluster would delete; start it alone again, or give the cluster an empty store", options.StoreDir)
	case !clustered && members != nil && len(options.LeafNode.Remotes) == 0: // a leaf node may be part of its hub's cluster
		return fmt.Errorf("the store %s has the journals of a cluster, which a lone broker cannot open; start it in its cluster again, or give it an empty store", options.StoreDir)
	}
	return nil
}
