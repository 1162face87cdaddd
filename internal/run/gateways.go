package run

import (
	"fmt"
	"net"
	"strings"

	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/run/launch"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

// placeGateways decides where the run serves each external federate. On the
// user's own broker, one that is given no address joins by itself.
func (r *runner) placeGateways() error {
	r.gateways = map[*plan.Node]launch.Gateway{}
	for _, given := range r.Gateways {
		if err := r.placeGateway("--gateway", given, false); err != nil {
			return err
		}
	}
	for _, given := range r.HLA {
		if err := r.placeGateway("--hla", given, true); err != nil {
			return err
		}
	}
	for _, node := range r.plan.NewRoster().Nodes() {
		if node.Kind == plan.Federate && r.plan.Federates[node.Index].External && r.NATS == "" && !r.serves(node) {
			r.gateways[node] = launch.Gateway{Address: "127.0.0.1:0"}
		}
	}
	return nil
}

func (r *runner) placeGateway(flag, given string, isHLA bool) error {
	name, address, ok := strings.Cut(given, "=")
	if !ok {
		return host.Usagef("%s takes NAME=HOST:PORT, not %q", flag, given)
	}
	node, err := host.FindFederate(r.plan, name)
	switch {
	case err != nil:
		return err
	case !r.plan.Federates[node.Index].External:
		return host.Usagef("%s is for an external federate, and %s has a model of its own", flag, name)
	case !r.plan.NewRoster().Has(node):
		return host.Usagef("%s names %s, which the file gives no time to join", flag, name)
	case r.serves(node) && r.gateways[node].HLA != isHLA:
		return host.Usagef("--gateway and --hla both name %s", name)
	case r.serves(node):
		return host.Usagef("%s names %s twice", flag, name)
	}
	r.gateways[node] = launch.Gateway{Address: address, HLA: isHLA}
	if err := r.gateways[node].Check(r.plan, node, r.Insecure); err != nil {
		return host.Usagef("%w", err)
	}
	return nil
}

// serves reports whether the run has a gateway for a node.
func (r *runner) serves(node *plan.Node) bool { return r.gateways[node].Address != "" }

// gatewayArgs tells "tandem federate" where the gateways of its members are.
func (r *runner) gatewayArgs(members plan.Group) []string {
	var plain, hla []string
	for _, node := range members {
		switch g := r.gateways[node]; {
		case g.HLA:
			hla = append(hla, node.Name+"="+g.Address)
		case r.serves(node):
			plain = append(plain, g.Address)
		}
	}
	return []string{"--listen=" + strings.Join(plain, ","), "--hla=" + strings.Join(hla, ","), fmt.Sprint("--insecure=", r.Insecure)}
}

// openLauncher returns the models of a run in one process. The caller closes it.
func (r *runner) openLauncher() (*launch.Launcher, error) {
	launcher := &launch.Launcher{Plan: r.plan, Granularity: r.Granularity, Log: r.Log}
	for _, node := range r.started() {
		if r.serves(node) {
			if err := launcher.Listen(node, r.gateways[node]); err != nil {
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
		if g := r.gateways[node]; r.serves(node) {
			socket, err := net.Listen("tcp", g.Address)
			if err != nil {
				return fmt.Errorf("%s: %w", g.Title(node), err)
			}
			defer socket.Close() // only once all are picked, so that they differ
			r.gateways[node] = launch.Gateway{Address: socket.Addr().String(), HLA: g.HLA}
		}
	}
	return nil
}
