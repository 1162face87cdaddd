package process_test

import (
	"errors"
	"fmt"
	"math"
	"runtime"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/process"
)

type (
	sim  = process.Simulation
	proc = process.Process
)

// diary gathers "time:what" in the order of happening.
type diary []string

func (d *diary) note(p *proc, what any) {
	*d = append(*d, fmt.Sprint(p.Clock().Format(p.Now()), ":", what))
}

func (d *diary) expect(t *testing.T, model func(*sim), want string) {
	t.Helper()
	if _, err := process.Run(model, process.Config{End: 10}); err != nil {
		t.Fatal(err)
	}
	if got := strings.Join(*d, " "); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func expectError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got  %v\nwant %s", err, want)
	}
}

func TestProcessesRunByTimeAndThenAsScheduled(t *testing.T) {
	var d diary
	d.expect(t, func(s *sim) {
		s.Spawn("a", func(p *proc) { p.Hold(0.1); p.Hold(0.2); d.note(p, "a") })
		s.Spawn("b", func(p *proc) { p.Hold(0.3); d.note(p, "b"); p.Hold(0); d.note(p, "b again") })
		s.Spawn("at the end", func(p *proc) { p.Hold(10); d.note(p, "late") })
		s.Spawn("for ever", func(p *proc) { p.Hold(math.Inf(1)); d.note(p, "never") })
	}, "0.3:b 0.3:a 0.3:b again")
}

func TestAFullMailboxHoldsItsSendersInOrder(t *testing.T) {
	for capacity, want := range map[int]string{
		0:                 "1:got a 1:a sent 2:got b 2:b sent 3:got c 3:c sent",
		1:                 "0:a sent 1:got a 1:b sent 2:got b 2:c sent 3:got c",
		process.Unlimited: "0:a sent 0:b sent 0:c sent 1:got a 2:got b 3:got c",
	} {
		var d diary
		d.expect(t, func(s *sim) {
			box := process.NewMailbox[string](s, "box", capacity)
			for _, name := range []string{"a", "b", "c"} {
				s.Spawn(name, func(p *proc) { box.Send(p, name); d.note(p, name+" sent") })
			}
			s.Spawn("reader", func(p *proc) {
				for {
					p.Hold(1)
					d.note(p, "got "+box.Receive(p))
				}
			})
		}, want)
	}
}

func TestReceiversAreServedInOrder(t *testing.T) {
	var d diary
	d.expect(t, func(s *sim) {
		box := process.NewMailbox[any](s, "box", process.Unlimited)
		for _, name := range []string{"a", "b"} {
			s.Spawn(name, func(p *proc) { d.note(p, fmt.Sprint(name, box.Receive(p))) })
		}
		s.Spawn("writer", func(p *proc) { box.Send(p, 1); box.Send(p, nil); box.Send(p, 3); d.note(p, box.Len()) })
	}, "0:1 0:a1 0:b<nil>")
}

func TestStatisticsCountFromTheWarmup(t *testing.T) {
	longest := 0
	statistics, err := process.Run(func(s *sim) {
		desks, done := process.NewFacility(s, "desks", 2), process.NewMailbox[int](s, "done", process.Unlimited)
		for i := range 5 { // served from 0, 0, 4, 4 and 8
			s.Spawn("job", func(p *proc) { longest = max(longest, desks.Waiting()); desks.Use(p, 4); done.Send(p, i) })
		}
		s.Spawn("reader", func(p *proc) { p.Hold(9); done.Receive(p) })
	}, process.Config{Warmup: 2, End: 10})
	if err != nil || longest != 2 {
		t.Fatalf("the last job found %d waiting: %v", longest, err)
	}
	want := []map[string]float64{{
		"capacity": 2, "granted": 3, "utilisation": 14.0 / 16, "mean_in_use": 14.0 / 8, "max_in_use": 2,
		"mean_length": 10.0 / 8, "max_length": 3, "mean_wait": 16.0 / 3, "max_wait": 8,
	}, {"entered": 4, "mean_length": 15.0 / 8, "max_length": 4, "mean_wait": 5, "max_wait": 5}}
	near := cmp.Comparer(func(a, b float64) bool { return math.Abs(a-b) < 1e-12 })
	if diff := cmp.Diff(want, []map[string]float64{statistics[0].Values, statistics[1].Values}, near); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestAnMM1QueueAgreesWithTheoryAndRepeats(t *testing.T) {
	wait := func(seed int64) float64 {
		statistics, err := process.Run(func(s *sim) {
			server := process.NewFacility(s, "server", 1)
			s.Spawn("source", func(p *proc) {
				for {
					p.Hold(2 * p.Stream("gap").ExpFloat64())
					p.Spawn("job", func(p *proc) { server.Use(p, p.Stream("work").ExpFloat64()) })
				}
			})
		}, process.Config{End: 100_000, Seed: seed})
		if err != nil {
			t.Fatal(err)
		}
		return statistics[0].Values["mean_wait"]
	}
	if first, again, other := wait(1), wait(1), wait(2); math.Abs(first-1) > 0.1 || first != again || first == other {
		t.Errorf("mean waits of %v and %v with seed 1, and %v with seed 2; theory gives 1", first, again, other)
	}
}

func TestNoProcessOutlivesItsRun(t *testing.T) {
	for _, fails := range []bool{false, true} {
		unwound, sunk := 0, 0
		_, err := process.Run(func(s *sim) {
			desk := process.NewFacility(s, "desk", 1)
			for range 20 {
				s.Spawn("job", func(p *proc) {
					defer func() { unwound++; p.Sink("late", nil) }()
					desk.Reserve(p)
					defer desk.Release(p)
					p.Hold(100)
				})
			}
			s.Spawn("saboteur", func(*proc) {
				if fails {
					panic("oops")
				}
			})
		}, process.Config{End: 10, Sink: func(ets.Time, string, *ets.Entity) { sunk++ }})
		stacks := make([]byte, 1<<20)
		leaked := strings.Count(string(stacks[:runtime.Stack(stacks, true)]), "(*Process).suspend")
		if (err != nil) != fails || unwound != 20 || sunk != 0 || leaked != 0 {
			t.Errorf("%d unwound, %d sunk after the end, %d leaked: %v", unwound, sunk, leaked, err)
		}
	}
}

func TestEntitiesReachTheSink(t *testing.T) {
	size, _ := ets.LookupDataType("int")
	var got string
	_, err := process.Run(func(s *sim) {
		s.Spawn("maker", func(p *proc) {
			p.Hold(1)
			part := p.NewEntity("part", map[string]any{"size": 7})
			p.HoldUntil(p.Now() + 1)
			p.Sink("Done", part)
		})
	}, process.Config{
		End: 5, Clock: ets.Clock{TicksPerUnit: 10},
		Entities: []*ets.EntityType{{Name: "part", Attributes: []ets.Attribute{{Name: "size", Type: size}}}},
		Sink: func(at ets.Time, block string, e *ets.Entity) {
			got = fmt.Sprintln(at, block, e.Created, e.Int("size"))
		},
	})
	if want := "11 Done 10 7\n"; err != nil || got != want {
		t.Errorf("got %q, want %q: %v", got, want, err)
	}
}

func TestMistakesAreNamed(t *testing.T) {
	var descend func(p *proc)
	descend = func(p *proc) { p.Spawn("heir", descend) }
	for want, body := range map[string]func(p *proc){
		`at 2: process x: panic: oops`:              func(p *proc) { p.Hold(2); panic("oops") },
		`at 0: process x: broken`:                   func(p *proc) { p.Check(errors.New("broken")) },
		`it cannot hold for -1`:                     func(p *proc) { p.Hold(-1) },
		`it cannot hold for NaN`:                    func(p *proc) { p.Hold(math.NaN()) },
		`until 0, which is in the past`:             func(p *proc) { p.Hold(1); p.HoldUntil(0) },
		`process y: it uses the *Process of x`:      func(p *proc) { p.Spawn("y", func(*proc) { p.Hold(1) }) },
		`process heir: it has had more than 50`:     descend,
		`facility f, which it has not reserved`:     func(p *proc) { process.NewFacility(p.Simulation, "f", 1).Release(p) },
		`it returned without releasing facility f`:  func(p *proc) { process.NewFacility(p.Simulation, "f", 1).Reserve(p) },
		`facility f needs at least 1 server, not 0`: func(p *proc) { process.NewFacility(p.Simulation, "f", 0) },
		`mailbox m cannot have a capacity of -1`:    func(p *proc) { process.NewMailbox[int](p.Simulation, "m", -1) },
		`there is no entity type "part"`:            func(p *proc) { p.NewEntity("part", nil) },
		`it needs a federation`:                     func(p *proc) { p.Wait("alarm") },
		`process x: it has had more than 50 turns`: func(p *proc) {
			for {
				p.Hold(0)
			}
		},
		`only the function of a process can wait`: func(p *proc) {
			process.NewMailbox[int](p.Simulation, "m", 1).SendFunc(p, 1, func() { p.Hold(1) })
		},
		`there are two facilities called "f"`: func(p *proc) {
			process.NewFacility(p.Simulation, "f", 1)
			process.NewFacility(p.Simulation, "f", 1)
		},
		`there are two mailboxes called "m"`: func(p *proc) {
			process.NewMailbox[int](p.Simulation, "m", 1)
			process.NewMailbox[string](p.Simulation, "m", 1)
		},
	} {
		_, err := process.Run(func(s *sim) { s.Spawn("x", body) }, process.Config{End: 5, MaxMicrosteps: 50})
		expectError(t, err, want)
	}
	_, err := process.Run(func(*sim) { panic("oops") }, process.Config{End: 5})
	expectError(t, err, "setting up the model: panic: oops")
	_, err = process.Run(func(*sim) {}, process.Config{Warmup: 5, End: 5})
	expectError(t, err, "a run cannot end at 5")
}
