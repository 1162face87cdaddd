package devs_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/tandem-sim/tandem/internal/testkit"
	"github.com/tandem-sim/tandem/pkg/devs"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
	"github.com/tandem-sim/tandem/pkg/process"
)

// contend has four kinds of model ask at 10 for a fitter who is busy until 14. Each then works for 5.
func contend(t *testing.T, ofBlocks, ofHandler, ofProcess float64, ofDEVS any) (testkit.Outcome, error) {
	p := testkit.Plan(t, fmt.Sprintf(`
time: {end: 100}
entities: {job: {serial: int}}
shared: {resources: {fitter: {capacity: 1, users: [Blocks, Handler, Process, DEVS]}}}
federates:
  DEVS: {external: true}
  Process: {external: true}
  Handler: {external: true}
  Blocks:
    blocks:
      New: {type: source, entity: job, first: 9, every: 1, limit: 2, to: Fit}
      Fit: {type: activity, servers: 2, time: 5, uses: {fitter: 1}, priority: "=count == 1 ? 99 : %v", to: Done}
      Done: {type: sink}`, ofBlocks))
	fitter := map[string]int{"fitter": 1}
	loop := func(l *handler.Loop) error {
		l.Advance(l.After(10))
		job, _ := l.NewEntity("job")
		ticket, err := l.RequestWithPriority(fitter, ofHandler)
		if err != nil {
			return err
		}
		l.Advance(ets.Never) // only the grant can come
		l.Advance(l.After(5))
		if err := l.Release(ticket); err != nil {
			return err
		}
		return l.Sink("Done", job)
	}
	worker := func(p *process.Process) {
		p.Hold(10)
		job := p.NewEntity("job", nil)
		defer p.AcquireWithPriority(fitter, ofProcess)()
		p.Hold(5)
		p.Sink("Done", job)
	}
	return testkit.TrySequential(p, testkit.Models{
		"Handler": func() handler.Model { return handler.MainLoop(loop) },
		"Process": func() handler.Model {
			return process.Federate(func(s *process.Simulation) { s.Spawn("worker", worker) })
		},
		"DEVS": func() handler.Model { return devs.Federate(shop(1000, 5, ofDEVS)) },
	})
}

func TestEveryKindOfModelStandsInOneLine(t *testing.T) {
	for _, c := range []struct {
		blocks, handler, process float64
		devs                     any
		order                    [4]string
	}{
		{0, 0, 0, nil, [4]string{"Blocks", "Handler", "Process", "DEVS"}},
		{3, 2, 1, devs.Request{}, [4]string{"DEVS", "Process", "Handler", "Blocks"}},
		{0.5, 0, 0.5, devs.Request{Priority: -1}, [4]string{"DEVS", "Handler", "Blocks", "Process"}},
		{1, 2, -1, devs.Request{Units: map[string]int{"fitter": 1}, Priority: 1}, [4]string{"Process", "Blocks", "DEVS", "Handler"}},
	} {
		got, err := contend(t, c.blocks, c.handler, c.process, c.devs)
		if err != nil {
			t.Fatal(err)
		}
		for place, federate := range c.order {
			if age, want := got.Figure(federate+".Done", "max_age"), float64(4+5*(place+1)); age != want {
				t.Errorf("%v: the job of %s took %v, want %v", c, federate, age, want)
			}
		}
	}
}

func TestAPriorityMustBeFinite(t *testing.T) {
	const refusal = "the priority of a request must be a finite number, not "
	_, err := contend(t, 0, math.NaN(), 0, nil)
	expectError(t, err, refusal+"NaN")
	_, err = contend(t, 0, 0, math.Inf(1), nil)
	expectError(t, err, refusal+"+Inf")
	_, err = contend(t, 0, 0, 0, devs.Request{Priority: math.Inf(-1)})
	expectError(t, err, refusal+"-Inf")
}
