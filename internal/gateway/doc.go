// Package gateway carries a model's port over TCP as lines of JSON, so that the
// model can be in any program and any language. docs/gateway.md is the protocol.
//
// On the handler's side, [Listener.Model] and [Command] return a port.Model
// whose steps are taken by a client. [Join] is the client for a Go model.
package gateway

// Version is that of the protocol.
const Version = 1

// The environment of a client.
const (
	AddressVariable = "TANDEM_GATEWAY"
	TokenVariable   = "TANDEM_GATEWAY_TOKEN"
	// federateVariable is set only for a child.
	federateVariable = "TANDEM_FEDERATE"
)

// ScratchVariable names a folder that a supervisor removes. Temporary files go
// there if it is set, so that not even a killed handler leaves them behind.
const ScratchVariable = "TANDEM_SCRATCH"
