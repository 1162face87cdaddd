package protocol

import (
	"bytes"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/base/msgpack"
	"github.com/tandem-sim/tandem/internal/core/kernel"
	"github.com/tandem-sim/tandem/internal/core/resource"
	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

func TestOnlyAPrioritisedClaimCarriesAPriority(t *testing.T) {
	federation, err := config.Parse("test.yaml", []byte(`
time: {end: 10}
federates: {A: {external: true}}
shared: {resources: {tool: {capacity: 3, users: [A]}}}`), config.Options{})
	if err != nil {
		t.Fatal(err)
	}
	p := plan.New(federation)
	out := p.Node("A").Out
	claims := out[slices.IndexFunc(out, func(edge *plan.Edge) bool { return edge.Kind == plan.Claim })]
	claim := func(action kernel.Action, priority float64) *kernel.Message {
		return &kernel.Message{Edge: claims, Sequence: 1, Action: action, Ticket: 2, Shares: []resource.Share{{Units: 3}}, Priority: priority}
	}
	encode := func(m *kernel.Message) []byte {
		var w msgpack.Writer
		writeMessage(&w, m)
		return w.Data()
	}

	// Journals hold these bytes, and hashes of them.
	for m, want := range map[*kernel.Message][]byte{
		claim(kernel.Plain, 0):        {0, 1, 0, 0, 0, 0, 2, 1, 0, 3},
		claim(kernel.Prioritised, -2): {0, 1, 0, 0, 0, 6, 2, 1, 0, 3, 0xcb, 0xc0, 0, 0, 0, 0, 0, 0, 0},
	} {
		if got := encode(m); !bytes.Equal(got, want) {
			t.Errorf("priority %v is written as % x, want % x", m.Priority, got, want)
		}
		if got := readMessage(msgpack.NewReader(want), p, claims.To); !reflect.DeepEqual(got, m) {
			t.Errorf("priority %v is read as %+v", m.Priority, got)
		}
	}
	for want, m := range map[string]*kernel.Message{
		"priority NaN":  claim(kernel.Prioritised, math.NaN()),
		"priority -Inf": claim(kernel.Prioritised, math.Inf(-1)),
		"priority 0":    claim(kernel.Prioritised, 0),
		"only a claim":  {Edge: p.Reply(claims), Sequence: 1, Action: kernel.Prioritised, Priority: 1},
	} {
		r := msgpack.NewReader(encode(m))
		if readMessage(r, p, m.Edge.To) != nil || !strings.Contains(r.Err().Error(), want) {
			t.Errorf("got the error %v, want %q", r.Err(), want)
		}
	}
}
