package transport

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/url"
	"os"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
)

// Broker says how to reach NATS.
type Broker struct {
	// URL is one server or several with commas between. If empty, it is
	// NATS_URL, or else the default port on loopback.
	URL string
	// InProcess, if set, is a server in this process, which needs no credentials.
	InProcess nats.InProcessConnProvider
	// Token, if set, is used in place of the credentials in the environment.
	Token string
}

// Address returns the URL to connect to.
func (b Broker) Address() string { return cmp.Or(b.URL, os.Getenv("NATS_URL"), nats.DefaultURL) }

// String returns the address without any credentials that it holds.
func (b Broker) String() string {
	var hosts []string
	for server := range strings.SplitSeq(b.Address(), ",") {
		hosts = append(hosts, strings.TrimSpace(server[strings.LastIndex(server, "@")+1:]))
	}
	return strings.Join(hosts, ",")
}

const retryWait = 100 * time.Millisecond

// Connect waits for the broker to be there, and afterwards reconnects for as
// long as it takes. A broker that answers and says no is an error.
func (b Broker) Connect(ctx context.Context, name string, log *slog.Logger, extra ...nats.Option) (*nats.Conn, error) {
	options, err := b.credentials()
	if err != nil {
		return nil, err
	}
	options = append(options,
		nats.Name("tandem "+name), nats.MaxReconnects(-1), nats.ReconnectWait(retryWait),
		nats.ReconnectJitter(retryWait, retryWait), nats.PingInterval(5*time.Second), nats.MaxPingsOutstanding(3),
		nats.NoCallbacksAfterClientClose(), nats.ReconnectOnFlusherError(),
		// The protocol sends again what matters, and a backlog of old packets only delays that.
		nats.ReconnectBufSize(-1),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) {
			if err != nil {
				log.Warn(name + " has lost the broker, and is waiting for it")
			}
		}),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			if errors.Is(err, nats.ErrPermissionViolation) {
				log.Warn(name + ": " + err.Error())
			}
		}),
	)
	for attempt := 0; ; attempt++ {
		conn, err := nats.Connect(b.Address(), append(options, extra...)...)
		if err == nil {
			return conn, nil
		}
		if !isAbsence(err) {
			return nil, b.refusal(err)
		}
		if attempt%300 == 10 {
			log.Info(fmt.Sprintf("%s is waiting for the broker at %s", name, b))
		}
		select {
		case <-ctx.Done():
			return nil, fmt.Errorf("no broker answers at %s: %w", b, context.Cause(ctx))
		case <-time.After(retryWait):
		}
	}
}

func isAbsence(err error) bool {
	var network *net.OpError
	return errors.Is(err, nats.ErrNoServers) || errors.Is(err, io.EOF) || errors.As(err, &network) && network.Op != "remote error"
}

func (b Broker) refusal(err error) error {
	var malformed *url.Error
	if errors.As(err, &malformed) {
		return fmt.Errorf("the broker's address, %s, is not a URL", b) // err would repeat any password in it
	}
	if errors.Is(err, nats.ErrAuthorization) {
		err = fmt.Errorf("%w; set NATS_TOKEN, NATS_USER and NATS_PASSWORD, NATS_CREDS or NATS_NKEY", err)
	}
	return fmt.Errorf("connecting to the broker at %s: %w", b, err)
}
