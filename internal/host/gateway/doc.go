// Package gateway carries a model's port over TCP as lines of JSON, so that the
// model can be in any program and any language. docs/gateway.md is the protocol.
//
// On the handler's side, [Listener.Model] and [Command] return a port.Model
// whose steps are taken by a client. [Join] is the client for a Go model.
//
// A client that is given a window runs through it alone, and tells of its steps
// without waiting. The model repeats them at their tags, so the kernel sees what
// it would if the client waited at each, and nothing depends on where a window ends.
package gateway

import "github.com/tandem-sim/tandem/internal/host/gateway/jsonline"

// Version is the newest of the protocol. The gateway serves the first too, in
// which every request has a reply and there are no windows.
const Version = 2

// The environment of a client.
const (
	AddressVariable = "TANDEM_GATEWAY"
	TokenVariable   = "TANDEM_GATEWAY_TOKEN"
	// federateVariable is set only for a child.
	federateVariable = "TANDEM_FEDERATE"
)

type object = jsonline.Object
