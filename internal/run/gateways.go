package run

import (
	"fmt"
	"net"
	"strings"

	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/host/gateway"
	"github.com/tandem-sim/tandem/internal/run/launch"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

// placeGateways decides where the run serves each external federate. On the
// user's own broker, one that is given no address joins by itself.
func (r *runner) placeGateways() error {
	r.gateways = map[*plan.Node]string{}
	roster := r.plan.NewRoster()
	for _, flag := range r.Gateways {
		name, address, ok := strings.Cut(flag, "=")
		if !ok {
			return host.Usagef("--gateway takes NAME=HOST:PORT, not %q", flag)
		}
		node, err := host.FindFederate(r.plan, name)
		switch {
		case err != nil:
			return err
		case !r.plan.Federates[node.Index].External:
			return host.Usagef("--gateway is for an external federate, and %s has a model of its own", name)
		case !roster.Has(node):
			return host.Usagef("--gateway names %s, which the file gives no time to join", name)
		case r.gateways[node] != "":
			return host.Usagef("--gateway names %s twice", name)
		}
		if err := gateway.CheckAddress(address, r.Insecure); err != nil {
			return host.Usagef("%w", err)
		}
		r.gateways[node] = address
	}
	for _, node := range roster.Nodes() {
		if node.Kind == plan.Federate && r.plan.Federates[node.Index].External && r.NATS == "" && r.gateways[node] == "" {
			r.gateways[node] = "127.0.0.1:0"
		}
	}
	return nil
}

// openLauncher returns the models of a run in one process. The caller closes it.
func (r *runner) openLauncher() (*launch.Launcher, error) {
	launcher := &launch.Launcher{Plan: r.plan, Granularity: r.Granularity, Log: r.Log}
	for _, node := range r.started() {
		if address := r.gateways[node]; address != "" {
			if err := launcher.Listen(node, address); err != nil {
				launcher.Close()
				return nil, err
			}
		}
	}
	return launcher, nil
}

// fixPorts picks the free ports, so that a handler that is started again is
// where its client last found it.
func (r *runner) fixPorts() error {
	for _, node := range r.started() {
		if address := r.gateways[node]; address != "" {
			socket, err := net.Listen("tcp", address)
			if err != nil {
				return fmt.Errorf("the gateway of %s: %w", node.Name, err)
			}
			defer socket.Close() // only once all are picked, so that they differ
			r.gateways[node] = socket.Addr().String()
		}
	}
	return nil
}
