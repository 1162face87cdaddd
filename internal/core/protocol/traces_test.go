package protocol

import (
	"testing"

	"github.com/tandem-sim/tandem/internal/base/msgpack"
	"github.com/tandem-sim/tandem/internal/core/kernel"
	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
)

func TestATraceTravelsInBothFormsAndStaysOutOfTheHash(t *testing.T) {
	federation, err := config.Parse("test.yaml", []byte(`
name: pair
time: {end: 10}
entities: {part: {}}
federates: {A: {external: true}, B: {external: true}}
links: [{from: A.Out, to: B.In, entity: part, travel: 1}]`), config.Options{})
	if err != nil {
		t.Fatal(err)
	}
	p := plan.New(federation)
	m := &kernel.Message{Edge: p.Node("B").In[0], Sequence: 1, Entity: p.Entities[0].New(0)}
	outbox, decoder := new(Outbox), NewDecoder(p, p.Node("B"))
	var w msgpack.Writer
	hash := Hash(&w, m)
	bare := len(w.Data())

	const good = "00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01"
	for given, want := range map[string]string{good: good, "": "", ets.NotSampled: "", good[:53] + "\r\n": ""} {
		if m.Entity.Trace = given; Hash(&w, m) != hash {
			t.Errorf("%q changes the hash", given)
		}
		w.Reset()
		if writeMessage(&w, m); want == "" && len(w.Data()) != bare+1 {
			t.Errorf("%q takes %d bytes", given, len(w.Data())-bare)
		}
		if got := readMessage(msgpack.NewReader(w.Data()), p, p.Node("B")); got == nil || got.Entity.Trace != want {
			t.Errorf("%q does not come out of the compact form as %q", given, want)
		}
		outbox.PostTransfer(Message{Message: m}, p.Clock)
		packet := outbox.Take()[0]
		if packet.Trace != want {
			t.Errorf("%q makes the header %q", given, packet.Trace)
		}
		packet.From, packet.Trace = "A", given
		if got, err := decoder.Transfer(packet); err != nil || got.Entity.Trace != want {
			t.Errorf("the header %q is not taken as %q: %v", given, want, err)
		}
	}
}
