package transport

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"net"
	"net/url"
	"os"
	"regexp"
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
	// Watch, if set, is told whenever a connection gains or loses the broker.
	Watch func(connected bool)

	onError func(error)
}

// Address returns the URL to connect to.
func (b Broker) Address() string {
	if b.InProcess != nil {
		return nats.DefaultURL
	}
	return cmp.Or(b.URL, os.Getenv("NATS_URL"), nats.DefaultURL)
}

// String returns the address without any credentials that it holds.
func (b Broker) String() string {
	if b.InProcess != nil {
		return "no address, inside this process"
	}
	return b.rewrite(func(string) string { return "" })
}

var scheme = regexp.MustCompile(`(?i)(^|,)\s*(nats|tls|wss?)://`)

// rewrite replaces the credentials of each server, with their "@". They run from
// the scheme to the last "@" before the next one, whatever characters they hold.
func (b Broker) rewrite(replace func(credentials string) string) string {
	address, text := b.Address(), ""
	schemes := append(scheme.FindAllString(address, -1), "")
	for i, server := range scheme.Split(address, -1) {
		if at := strings.LastIndexByte(server, '@'); at >= 0 {
			server = replace(server[:at]) + server[at+1:]
		}
		text += server + schemes[i]
	}
	return text
}

// escape keeps the client from taking part of a password for a host or a path.
func escape(credentials string) string {
	parts := strings.SplitN(credentials, ":", 2)
	for i, part := range parts {
		if plain, err := url.PathUnescape(part); err == nil {
			part = plain
		}
		parts[i] = strings.ReplaceAll(url.QueryEscape(part), "+", "%20")
	}
	return strings.Join(parts, ":") + "@"
}

const (
	retryWait        = 100 * time.Millisecond
	handshakeTimeout = 5 * time.Second
	// A broker that dies in a handshake looks like one that rejects it, but not this often.
	maxHandshakes = 3
)

// Connect waits for the broker to be there, and afterwards reconnects for as
// long as it takes. A broker that answers and says no is an error.
func (b Broker) Connect(ctx context.Context, name string, log *slog.Logger, extra ...nats.Option) (*nats.Conn, error) {
	name = strings.TrimPrefix(name, "@") // users know a service by its command
	options, err := b.credentials()
	if err != nil {
		return nil, err
	}
	watch := b.Watch
	if watch == nil {
		watch = func(bool) {}
	}
	if b.onError == nil {
		b.onError = func(error) {}
	}
	watch(false)
	shut := &shutOut{name: name, log: log, onError: b.onError}
	connected := func(*nats.Conn) {
		shut.reason = nil
		watch(true)
	}
	options = append(options,
		nats.ConnectHandler(connected), nats.ReconnectHandler(connected), nats.ReconnectErrHandler(shut.failed),
		nats.Name("tandem "+name), nats.MaxReconnects(-1), nats.ReconnectWait(retryWait),
		nats.ReconnectJitter(retryWait, retryWait), nats.Timeout(handshakeTimeout),
		// The dialer judges the silence, as on a slow link an answer can be far behind.
		nats.PingInterval(pingPeriod), nats.MaxPingsOutstanding(math.MaxInt32), nats.FlusherTimeout(0),
		nats.NoCallbacksAfterClientClose(), nats.ReconnectOnFlusherError(), nats.SetCustomDialer(new(dialer)),
		// The protocol sends again what matters, and a backlog of old packets only delays that.
		nats.ReconnectBufSize(-1),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) {
			if watch(false); err != nil {
				log.Warn(name + " has lost the broker, and is waiting for it")
			}
		}),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			if b.onError(err); errors.Is(err, nats.ErrPermissionViolation) {
				log.Warn(name + ": " + err.Error())
			}
		}),
	)
	for attempt, handshakes := 0, 0; ; attempt++ {
		conn, err := nats.Connect(b.rewrite(escape), append(options, extra...)...)
		if err == nil {
			return conn, nil
		}
		if isTLS(err) {
			handshakes++
		}
		if refusal := Refused(err); refusal != nil && (!isTLS(err) || handshakes == maxHandshakes) {
			return nil, b.refusal(refusal)
		}
		if isSlowHandshake(err) && attempt < maxHandshakes && !errors.Is(ctx.Err(), context.Canceled) {
			continue // it is there, however little patience the caller has for one that is not
		}
		if attempt%300 == 10 {
			log.Info(fmt.Sprintf("%s is waiting for the broker at %s (%v)", name, b, err))
		}
		select {
		case <-ctx.Done():
			return nil, fmt.Errorf("no broker answers at %s: %w", b, context.Cause(ctx))
		case <-time.After(retryWait):
		}
	}
}

// shutOut ends the reconnecting to a broker that is back and keeps saying no. nats.go calls its handlers one at a time.
type shutOut struct {
	name    string
	log     *slog.Logger
	onError func(error)
	reason  *Refusal
	since   time.Time
}

// failed counts any handshake after the first refusal, as a broker often hangs up before its reason is read.
func (s *shutOut) failed(conn *nats.Conn, err error) {
	switch network, _ := errors.AsType[*net.OpError](err); {
	case network != nil && network.Op == "dial":
		s.reason = nil
	case s.reason == nil:
		if refusal := Refused(err); refusal != nil && refusal.Advice != "" {
			s.reason, s.since = refusal, time.Now()
			s.log.Warn(fmt.Sprintf("the broker does not let %s back in: %v", s.name, refusal))
		}
	case time.Since(s.since) >= LongPatience:
		s.onError(s.reason)
		conn.Close()
	}
}

func (b Broker) refusal(err error) error {
	if errors.As(err, new(*url.Error)) {
		return fmt.Errorf("the broker's address, %s, is not a URL", b) // err would repeat any password in it
	}
	return fmt.Errorf("connecting to the broker at %s: %w", b, err)
}
