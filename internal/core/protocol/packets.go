package protocol

// Version is that of the packets. All the processes of a run must have the same.
const Version = 2

// CoordinatorName stands for the coordinator where a node's name would.
const CoordinatorName = "@timecoord"

// Packet is one NATS message.
type Packet struct {
	From, To string
	// Entity names the type of an ets.Transfer, and is empty for any other packet.
	Entity string
	// Trace is a transfer's traceparent header, or "".
	Trace string
	Data  []byte
}

// A packet that is not a transfer is its kind and then its fields, each a msgpack value.
type kind int64

const (
	// The start of a join, and a stop, keep their layout in every version, so
	// that a process of another version can be told so.
	joinKind kind = iota + 1
	stopKind

	welcomeKind
	rollCallKind
	reportKind
	grantKind
	failureKind
	goodbyeKind

	messagesKind
	readKind
	spansKind
	promiseKind
)

// Body is what a packet says: a pointer to one of the types that have a kind.
type Body interface {
	kind() kind
	code(c codec)
}

func (*Join) kind() kind     { return joinKind }
func (*Stop) kind() kind     { return stopKind }
func (*Welcome) kind() kind  { return welcomeKind }
func (*RollCall) kind() kind { return rollCallKind }
func (*Report) kind() kind   { return reportKind }
func (*Grant) kind() kind    { return grantKind }
func (*Failure) kind() kind  { return failureKind }
func (*Goodbye) kind() kind  { return goodbyeKind }
func (*Messages) kind() kind { return messagesKind }
func (*Read) kind() kind     { return readKind }
func (*Spans) kind() kind    { return spansKind }
func (*Promise) kind() kind  { return promiseKind }
