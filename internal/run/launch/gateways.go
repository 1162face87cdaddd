package launch

import (
	"cmp"
	"context"
	"os"
	"sync"

	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/host/gateway"
	"github.com/tandem-sim/tandem/internal/host/hla"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

// Gateway is where the model of an external federate connects.
type Gateway struct {
	Address string
	// HLA says that it speaks the Federate Protocol, and not lines of JSON.
	HLA bool
}

// Title names it in a message.
func (g Gateway) Title(node *plan.Node) string {
	if g.HLA {
		return "the HLA port of " + node.Name
	}
	return "the gateway of " + node.Name
}

// Check refuses an address that is open to strangers, and a federate that cannot be served there.
func (g Gateway) Check(p *plan.Plan, node *plan.Node, insecure bool) error {
	err := gateway.CheckAddress(g.Address, insecure)
	if err == nil && g.HLA {
		_, err = hla.LoadTLS()
		err = cmp.Or(hla.Check(p, node), err)
	}
	return err
}

type listener interface {
	Address() string
	Model(context.Context) port.Model
	Close()
}

func (l *Launcher) open(node *plan.Node, g Gateway) (listener, error) {
	token := os.Getenv(gateway.TokenVariable)
	if !g.HLA {
		return gateway.Listen(node.Name, g.Address, token, l.Log)
	}
	secure, err := hla.LoadTLS()
	if err != nil {
		return nil, err
	}
	return hla.Listen(hla.Config{Plan: l.Plan, Node: node, Address: g.Address, Token: token, TLS: secure, Log: l.Log})
}

// Listen opens the gateway of an external federate, which has passed its Check. It comes before any model is started.
func (l *Launcher) Listen(node *plan.Node, g Gateway) error {
	opened, err := l.open(node, g)
	if err != nil {
		return err
	}
	if l.gateways == nil {
		l.gateways = map[*plan.Node]listener{}
	}
	l.gateways[node] = opened
	// A supervised handler logs nothing less than a warning.
	l.Log.Warn(g.Title(node) + " is listening on " + opened.Address())
	return nil
}

// Close closes the gateways, all at once, as each may wait for its client to leave.
func (l *Launcher) Close() {
	var closing sync.WaitGroup
	for _, opened := range l.gateways {
		closing.Go(opened.Close)
	}
	closing.Wait()
}
