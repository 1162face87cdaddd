package transport

import (
	"context"
	"crypto/tls"
	"errors"
	"io"
	"net"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Refusal is an error that trying again will not mend.
type Refusal struct {
	Err error
	// Advice says what it means, and what to do.
	Advice string
	// Patience is how long it must last to be believed, as a passing state can look the same.
	Patience time.Duration
}

func (r *Refusal) Unwrap() error { return r.Err }

func (r *Refusal) Error() string {
	if r.Advice == "" {
		return r.Err.Error()
	}
	return r.Err.Error() + "; " + r.Advice
}

// LongPatience leaves a run time to stop within half a minute.
const LongPatience = 20 * time.Second

// ErrAgain marks a caller's own error as one that passes.
var ErrAgain = errors.New("it will be tried again")

// Refused sorts every error of nats.go and JetStream. It returns nil for one
// that passes when the broker, or the way to it, is back. None that it does
// not know is waited out for ever.
func Refused(err error) *Refusal {
	if known, ok := errors.AsType[*Refusal](err); ok || err == nil {
		return known
	}
	if api, ok := errors.AsType[*jetstream.APIError](err); ok && api.ErrorCode != 0 {
		return refusedByJetStream(err, api)
	}
	if advice := adviceOnConnection(err); advice != "" {
		return &Refusal{Err: err, Advice: advice}
	}
	switch {
	case errors.Is(err, nats.ErrConnectionClosed):
		return &Refusal{Err: err}
	case slices.ContainsFunc(passing, func(target error) bool { return errors.Is(err, target) }), errors.As(err, new(*net.OpError)):
		return nil
	case isSlowHandshake(err):
		return nil
	default:
		return &Refusal{Err: err, Patience: LongPatience}
	}
}

var passing = []error{
	ErrAgain, io.EOF, io.ErrUnexpectedEOF, context.DeadlineExceeded, context.Canceled,
	nats.ErrNoServers, nats.ErrTimeout, nats.ErrNoResponders, nats.ErrSlowConsumer, nats.ErrStaleConnection,
	nats.ErrDisconnected, nats.ErrConnectionReconnecting, nats.ErrReconnectBufExceeded,
	jetstream.ErrNoStreamResponse, jetstream.ErrNoHeartbeat, jetstream.ErrServerShutdown,
	jetstream.ErrConsumerDeleted, jetstream.ErrConsumerLeadershipChanged,
}

// isSlowHandshake reports whether a broker was there, and one side was held up.
func isSlowHandshake(err error) bool {
	return says(err, "authentication timeout", "expected 'pong', got 'ping'")
}

// says is for what nats.go passes on only as the server's text.
func says(err error, phrases ...string) bool {
	text := strings.ToLower(err.Error())
	return slices.ContainsFunc(phrases, func(phrase string) bool { return strings.Contains(text, phrase) })
}

func isTLS(err error) bool {
	var network *net.OpError
	return errors.Is(err, nats.ErrTLS) || errors.As(err, &network) && network.Op == "remote error"
}

const nothingLost = "nothing is lost, so "
const startAgain = ", and start the run again with the same run ID"

func adviceOnConnection(err error) string {
	switch {
	case errors.Is(err, nats.ErrAuthorization), errors.Is(err, nats.ErrNkeysNotSupported):
		return "check NATS_TOKEN, NATS_USER and NATS_PASSWORD, NATS_CREDS or NATS_NKEY"
	case says(err, "authentication expired", "authentication revoked"):
		return "renew the credentials in NATS_CREDS"
	case errors.As(err, new(*tls.CertificateVerificationError)):
		return "NATS_CA must vouch for the broker's certificate, and that must name this host"
	case isTLS(err):
		return "the broker may want a certificate that it trusts, from NATS_CERT and NATS_KEY"
	case errors.Is(err, nats.ErrSecureConnWanted):
		return "NATS_CA, NATS_CERT and tls:// are for a broker with TLS"
	case errors.Is(err, nats.ErrPermissionViolation):
		return "have the broker's permissions allow that subject, as the manual's page on security shows"
	case says(err, "maximum subscriptions exceeded"):
		return "raise max_subscriptions on the broker or its account to 5 or more, and 3 more for each further member of a group"
	case says(err, "maximum connections exceeded", "maximum account active connections exceeded"):
		return "raise max_connections on the broker or its account: a run takes one for each federate, arbiter and variable, and three more"
	case says(err, "maximum payload"):
		return nothingLost + "raise max_payload on the broker or its account, best to 1MB" + startAgain
	case says(err, "maximum control line"):
		return "raise max_control_line on the broker, or shorten the names of the run and its federates"
	case errors.Is(err, nats.ErrHeadersNotSupported):
		return "a journal needs NATS 2.9 or later, without no_header_support"
	default:
		return ""
	}
}

// The codes of JetStream's errors that its client does not name. They are from errors.json in nats-server.
const (
	accountFull        jetstream.ErrorCode = 10002
	NoPeers            jetstream.ErrorCode = 10005
	notAssigned        jetstream.ErrorCode = 10007
	notLeader          jetstream.ErrorCode = 10009
	serverFull         jetstream.ErrorCode = 10023
	tooManyConsumers   jetstream.ErrorCode = 10026
	tooManyStreams     jetstream.ErrorCode = 10027
	memoryFull         jetstream.ErrorCode = 10028
	StorageFull        jetstream.ErrorCode = 10047
	messageTooLarge    jetstream.ErrorCode = 10054
	subjectsOverlap    jetstream.ErrorCode = 10065
	NotACluster        jetstream.ErrorCode = 10074
	storeFailed        jetstream.ErrorCode = 10077
	purgeFailed        jetstream.ErrorCode = 10110
	MaxBytesRequired   jetstream.ErrorCode = 10113
	streamOffline      jetstream.ErrorCode = 10118
	consumerOffline    jetstream.ErrorCode = 10119
	NoTier             jetstream.ErrorCode = 10120
	StreamTooLarge     jetstream.ErrorCode = 10122
	WrongLastInCluster jetstream.ErrorCode = 10164
	streamOfflineWhy   jetstream.ErrorCode = 10194
	consumerOfflineWhy jetstream.ErrorCode = 10195
)

// Code returns that of a JetStream error, or 0.
func Code(err error) jetstream.ErrorCode {
	if api, ok := errors.AsType[*jetstream.APIError](err); ok {
		return api.ErrorCode
	}
	return 0
}

// ForbidsPurge reports whether a purge was refused by the user's permissions, or by the stream's deny_purge.
func ForbidsPurge(err error) bool {
	return errors.Is(err, nats.ErrPermissionViolation) || Code(err) == purgeFailed && says(err, "not permitted")
}

// StoreIsFull is the advice for a broker that has no room.
const StoreIsFull = "the broker's store is full; " + nothingLost + "make room" + startAgain

func refusedByJetStream(err error, api *jetstream.APIError) *Refusal {
	r := &Refusal{Err: err}
	switch api.ErrorCode {
	case notAssigned, notLeader, streamOffline, consumerOffline, streamOfflineWhy, consumerOfflineWhy,
		jetstream.JSErrCodeStreamWrongLastSequence, WrongLastInCluster, jetstream.JSErrCodeConsumerNotFound:
		return nil
	case accountFull, serverFull, StorageFull, StreamTooLarge:
		r.Advice = StoreIsFull
	case storeFailed:
		if !says(err, "maximum", "no space", "quota", "too large") {
			return nil // a server that is shutting down says it too
		}
		r.Advice = StoreIsFull
	case tooManyStreams:
		r.Advice = `each run's journal is a stream; delete one with "tandem runs" and "tandem delete", or raise the account's max_streams`
	case tooManyConsumers, memoryFull: // each reader has one only for a moment
		r.Advice, r.Patience = nothingLost+"raise the account's max_consumers or max_memory"+startAgain, LongPatience
	case NoPeers: // the other servers may be starting
		r.Advice, r.Patience = "too few servers have room for the journal's copies; start more, or lower --journal-copies", LongPatience
	case NoTier:
		r.Advice = "the account allows no stream with so many copies; change --journal-copies"
	case NotACluster:
		r.Advice = "the broker is not a cluster, so it can hold only one copy of the journal"
	case messageTooLarge:
		r.Advice = nothingLost + "raise the max_msg_size of the journal's stream to 1MB" + startAgain
	case subjectsOverlap:
		r.Advice = "another stream takes the subjects tandem.>, and must leave them out"
	case jetstream.JSErrCodeStreamNotFound:
		r.Patience = LongPatience / 2
		r.Advice = "the journal was deleted, or the broker has lost its store, and the run must start afresh; " +
			"or this is a leaf node, and the JetStream that has the journal needs a domain"
	default:
		switch api.Code {
		case 408, 409, 429, 503: // as in HTTP: not now
			return nil
		case 500:
			r.Patience = LongPatience
		}
		r.Advice = "the broker's log may say more"
	}
	return r
}
