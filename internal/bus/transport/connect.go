package transport

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"log/slog"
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
}

// Address returns the URL to connect to.
func (b Broker) Address() string {
	if b.InProcess != nil {
		return nats.DefaultURL
	}
	return cmp.Or(b.URL, os.Getenv("NATS_URL"), nats.DefaultURL)
}

// String returns the address without any credentials that it holds.
func (b Broker) String() string { return b.rewrite(func(string) string { return "" }) }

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
	retryWait = 100 * time.Millisecond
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
	watch(false)
	connected := func(*nats.Conn) { watch(true) }
	options = append(options,
		nats.ConnectHandler(connected), nats.ReconnectHandler(connected),
		nats.Name("tandem "+name), nats.MaxReconnects(-1), nats.ReconnectWait(retryWait),
		nats.ReconnectJitter(retryWait, retryWait), nats.PingInterval(5*time.Second), nats.MaxPingsOutstanding(3),
		nats.NoCallbacksAfterClientClose(), nats.ReconnectOnFlusherError(), nats.SetCustomDialer(dialer{}),
		// The protocol sends again what matters, and a backlog of old packets only delays that.
		nats.ReconnectBufSize(-1),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) {
			if watch(false); err != nil {
				log.Warn(name + " has lost the broker, and is waiting for it")
			}
		}),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			if errors.Is(err, nats.ErrPermissionViolation) {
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
		if handshakes == maxHandshakes || !isTLS(err) && !isAbsence(err) {
			return nil, b.refusal(err)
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

type dialer struct{}

func (dialer) Dial(network, address string) (net.Conn, error) {
	conn, err := net.DialTimeout(network, address, nats.DefaultTimeout)
	if err != nil {
		return nil, err
	}
	return withRawCalls(conn), nil
}

func isAbsence(err error) bool {
	return errors.Is(err, nats.ErrNoServers) || errors.Is(err, io.EOF) || errors.As(err, new(*net.OpError)) ||
		strings.Contains(strings.ToLower(err.Error()), "authentication timeout") // one side was held up
}

func isTLS(err error) bool {
	var network *net.OpError
	return errors.Is(err, nats.ErrTLS) || errors.As(err, &network) && network.Op == "remote error"
}

func (b Broker) refusal(err error) error {
	var advice string
	switch {
	case errors.As(err, new(*url.Error)):
		return fmt.Errorf("the broker's address, %s, is not a URL", b) // err would repeat any password in it
	case errors.Is(err, nats.ErrAuthorization), errors.Is(err, nats.ErrNkeysNotSupported):
		advice = "; check NATS_TOKEN, NATS_USER and NATS_PASSWORD, NATS_CREDS or NATS_NKEY"
	case errors.As(err, new(*tls.CertificateVerificationError)):
		advice = "; NATS_CA must vouch for the broker's certificate, and that must name this host"
	case isTLS(err):
		advice = "; the broker may want a certificate that it trusts, from NATS_CERT and NATS_KEY"
	case errors.Is(err, nats.ErrSecureConnWanted):
		advice = "; NATS_CA, NATS_CERT and tls:// are for a broker with TLS"
	}
	return fmt.Errorf("connecting to the broker at %s: %w%s", b, err, advice)
}
