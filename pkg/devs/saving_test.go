package devs_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/pkg/devs"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
	"github.com/tandem-sim/tandem/pkg/handler/handlertest"
)

// bench works on one part at a time, for a random time, and numbers those that leave.
type bench struct {
	parts   []*ets.Entity
	Left    int
	Due     ets.Time
	forgets bool
}

func (*bench) Ports() (inputs, outputs []string) { return []string{"in", "left"}, []string{"out"} }
func (b *bench) Output(c *devs.Context)          { c.Emit("out", b.parts[0]) }
func (b *bench) Internal(*devs.Context)          { b.parts, b.Due = b.parts[1:], 0 }

func (b *bench) TimeAdvance(c *devs.Context) ets.Time {
	if len(b.parts) == 0 {
		return ets.Never
	}
	if b.Due == 0 {
		b.Due = c.Now() + c.Ticks(2*c.Stream("work").Float64())
	}
	return b.Due - c.Now()
}

func (b *bench) External(c *devs.Context, elapsed ets.Time, port string, value any) {
	if part := value.(*ets.Entity); port == "in" {
		b.parts = append(b.parts, part)
	} else {
		b.Left++
		c.Check(part.Set("n", int64(b.Left)+int64(elapsed)))
	}
}

func (b *bench) Save(c *devs.Context) handler.State {
	data, err := json.Marshal(b)
	c.Check(err)
	return handler.State{Data: data, Entities: b.parts}
}

func (b *bench) Restore(c *devs.Context, s handler.State) {
	c.Check(json.Unmarshal(s.Data, b))
	if b.parts = s.Entities; b.forgets {
		b.Left = 0
	}
}

func TestAHierarchyOfSaversIsSaved(t *testing.T) {
	const text = `
time: {end: 60}
entities: {part: {n: int}}
federates:
  Feed: {blocks: {New: {type: source, entity: part, every: 1, to: Out}, Out: {type: exit}}}
  Shop: {external: true}
  Slow: {blocks: {In: {type: entry, to: Work}, Work: {type: activity, time: 3, to: Done}, Done: {type: sink}}}
links: [{from: Feed.Out, to: Shop.In, entity: part}, {from: Shop.Out, to: Slow.In, entity: part, bounded: true}]`
	for _, forgets := range []bool{false, true} {
		lives := 0
		_, err := handlertest.RunText(t.Context(), text, handlertest.Models{"Shop": func() handler.Model {
			lives++
			inner := couple("in", "out", parts{"bench": &bench{}}, "in bench.in", "bench.out out")
			return devs.Federate(couple("In left:Out", "Out", parts{"first": inner, "second": &bench{forgets: forgets}},
				"In first.in", "first.out second.in", "second.out Out", "left:Out second.left"))
		}})
		if lives < 100 || (err != nil) != forgets || forgets && !strings.Contains(err.Error(), "leaves something out") {
			t.Errorf("after %d lives: %v", lives, err)
		}
	}
	if _, saves := devs.Federate(couple("", "", parts{"bench": &bench{}, "other": relay()})).(handler.Saver); saves {
		t.Error("a model with a leaf that cannot be saved is a Saver")
	}
}
