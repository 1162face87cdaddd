package transport

import (
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

func asClientSees(err *server.ApiError) error {
	return fmt.Errorf("nats: %w", &jetstream.APIError{Code: err.Code, ErrorCode: jetstream.ErrorCode(err.ErrCode), Description: err.Description})
}

func TestErrorsAreSortedIntoPassingAndPermanent(t *testing.T) {
	const passes = ""
	for err, advice := range map[error]string{
		nats.ErrNoResponders:                            passes,
		nats.ErrReconnectBufExceeded:                    passes,
		errors.New("nats: expected 'PONG', got 'PING'"): passes,
		&net.OpError{Op: "dial", Err: io.EOF}:           passes,
		nats.ErrMaxPayload:                              "max_payload",
		errors.New("nats: Maximum Payload Violation"):   "max_payload",
		nats.ErrMaxSubscriptionsExceeded:                "max_subscriptions",
		nats.ErrMaxAccountConnectionsExceeded:           "max_connections",
		nats.ErrAuthExpired:                             "renew",
		errors.New("something new"):                     "something new",

		asClientSees(server.NewJSClusterNotAvailError()):                         passes,
		asClientSees(server.NewJSClusterNotLeaderError()):                        passes,
		asClientSees(server.NewJSStreamOfflineError()):                           passes,
		asClientSees(server.NewJSStreamTooManyRequestsError()):                   passes,
		asClientSees(server.NewJSStreamWrongLastSequenceConstantError()):         passes,
		asClientSees(server.NewJSStreamStoreFailedError(server.ErrStoreClosed)):  passes,
		asClientSees(server.NewJSStreamStoreFailedError(server.ErrMaxBytes)):     "store is full",
		asClientSees(server.NewJSAccountResourcesExceededError()):                "store is full",
		asClientSees(server.NewJSInsufficientResourcesError()):                   "store is full",
		asClientSees(server.NewJSMaximumConsumersLimitError()):                   "max_consumers",
		asClientSees(server.NewJSMaximumStreamsLimitError()):                     "max_streams",
		asClientSees(server.NewJSNoLimitsError()):                                "--journal-copies",
		asClientSees(server.NewJSClusterNoPeersError(errors.New("no suitable"))): "--journal-copies",
		asClientSees(server.NewJSStreamMessageExceedsMaximumError()):             "max_msg_size",
		asClientSees(server.NewJSStreamSealedError()):                            "sealed",
	} {
		if refusal := Refused(err); (refusal == nil) != (advice == passes) || refusal != nil && !strings.Contains(refusal.Error(), advice) {
			t.Errorf("%v is sorted as %v, want %q", err, refusal, advice)
		}
	}
}

func TestNoErrorOfTheServerThatBlamesTheRequestIsWaitedOut(t *testing.T) {
	for _, err := range server.ApiErrors {
		code := jetstream.ErrorCode(err.ErrCode)
		if err.Code == 400 && Refused(asClientSees(err)) == nil && code != jetstream.JSErrCodeStreamWrongLastSequence && code != WrongLastInCluster {
			t.Errorf("%v would be tried for ever", err)
		}
	}
}
