package e2e

import (
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/testkit"
)

// line is a SimPy model between two block models, which sends it a part at 10, 20, 30 and 40.
const line = `
time: {unit: min, end: 50}
entities: {part: {n: int, weight: float}}
shared: {resources: {tool: {capacity: 1, users: [X, Store]}}}
federates:
  Feed: {blocks: {New: {type: source, entity: part, every: 10, first: 5, set: {n: =count}, to: Out}, Out: {type: exit}}}
  X: {command: [python3, x.py]}
  Store: {blocks: {In: {type: entry, to: Pack}, Pack: {type: activity, time: 0, servers: unlimited, uses: {tool: 1}, to: Done}, Done: {type: sink}}}
links:
  - {from: Feed.Out, to: X.In, entity: part, travel: 5}
  - {from: X.Out, to: Store.In, entity: part, travel: 1}
`

const opening = `import math, simpy, sys
from tandem.simpy import *
env = Environment()
out = Exit(env, "Out")
`

func writeLine(t *testing.T, program string) string {
	file := testkit.WriteFile(t, "federation.yaml", line)
	writeBeside(t, file, "x.py", program)
	return file
}

func TestWhatSimPyUsersExpect(t *testing.T) {
	t.Parallel()
	const entry, tie = "parts = Entry(env, 'In')\n", `
def own():
    yield env.timeout(10)
    print("has", len(parts.store.items))
env.process(own()); env.run()`
	for name, c := range map[string]struct {
		program string
		status  int
		said    []string
		rows    string
		flags   []string
	}{
		"an arrival comes after own events": {program: entry + tie, said: []string{"has 0"}},
		"or else first":                     {program: "parts = Entry(env, 'In', first=True)" + tie, said: []string{"has 1"}},
		"a tiny delay comes after it":       {program: entry + strings.Replace(tie, "(10)", "(10 + 1e-9)", 1), said: []string{"has 1"}},
		"whole arrivals keep the clock an int": {
			program: entry + "env.run(until=parts.get()); print('at', repr(env.now), env.client.now); env.run()", said: []string{"at 10 10.0"},
		},
		"what is free at once costs no rounding": {program: entry + `
def use():
    yield env.timeout(2 / 3)
    yield Resource(env, "tool").request()
    print(env.now == 2 / 3)
env.process(use()); env.run()`, said: []string{"X: True"}},
		"an object keeps its class, age and changes": {program: `
class Part:
    def __init__(self, n, weight): self.n, self.weight, self.note = n, weight, "stays"
parts = Entry(env, "In", into=Part)
def pass_on():
    part = yield parts.get()
    part.weight = 2.5
    yield out.put(part, on_departure=lambda p: setattr(p, "n", p.n + 6))
env.process(pass_on()); env.run()`, rows: "Store,Done,11,part,5,7,2.5\n"},
		"an object that lacks an attribute": {
			program: entry + "class P: n = 1\nout.put(P()); env.run()", said: []string{"a P has no weight"}, rows: "Store,Done,1,part,0,1,0\n",
		},
		"a value that cannot cross": {
			program: entry + "out.put({'weight': None})", status: 1, said: []string{`attribute weight of part cannot cross with the value None`, `x.py", line 6)`},
		},
		"a mistake that only the handler sees": {
			program: entry + "env.run(until=3)\nenv.write('stok', 1)\nenv.run()", status: 1, said: []string{"X failed at 3 min", `x.py", line 7`},
		},
		"an early end frees resources and counts the rest": {
			program: entry + "Resource(env, 'tool').request(); out.put({}); env.run(until=20)",
			said:    []string{"3 entities reached X after"}, rows: "Store,Done,20,part,0,0,0\n",
		},
		"an early end blocks no sender": {
			program: "Entry(env, 'In', capacity=1); env.run(until=12)", flags: []string{"--set=links.0.bounded=true"}, said: []string{"3 entities reached X after"},
		},
		"a caught exception": {program: entry + `
env.process(1 / 0 for _ in "x")
try: env.run()
except ZeroDivisionError: out.put({"n": 9}); env.run()`, rows: "Store,Done,1,part,0,9,0\n"},
		"an exception after the run": {program: entry + "env.run(); 1 / 0", status: 1, said: []string{"X failed at 50 min", "ZeroDivisionError"}},
		"until a time past the end":  {program: entry + "env.run(until=80); print('at', env.now)", said: []string{"the federation ends at 50, before 80", "at 50"}},
		"until a later event":        {program: entry + "env.run(until=env.timeout(60))", said: []string{"the federation ends at 50, before <Timeout(60)"}},
		"a loop that waits for a time past the end": {
			program: entry + "while env.now < 80: env.run(until=env.now + 7)", status: 1, said: []string{"so the model cannot run until then"},
		},
		"the clock after the last event": {
			program: entry + "env.at_end(lambda: print('end', env.now)); env.run(); print('last', env.now)", said: []string{"end 50", "last 40"},
		},
		"acting after peek has moved on": {
			program: entry + "env.peek(); out.put({})", status: 1, said: []string{"the model acts at 0, but the federate is at 10"},
		},
		"a second environment":          {program: entry + "env.run(); Environment()", status: 1, said: []string{`random.seed(f"{env.client.seed} {env.client.name}")`, "--replications N"}},
		"figures of its own":            {program: entry + "env.run(); env.report('Day', {'length': 12.5})", said: []string{"REPORTED", ".Day.length  12.5"}},
		"a figure that is no number":    {program: entry + "env.report('Day', {'all': [1]})", status: 1, said: []string{"takes a dict of numbers", "{'all': [1]}"}},
		"a resource as SimPy makes one": {program: entry + "from tandem.simpy import Resource; Resource(env, 1)", status: 1, said: []string{"use simpy.Resource"}},
		"a seed of its own": {
			program: entry + "import random; random.seed(1); env.run(); env.report('A', {'x': random.random()})",
			flags:   []string{"--replications=2"}, said: []string{"identical"},
		},
		"a forecast that holds": {program: entry + `
def work():
    while True:
        out.forecast(math.inf, reaction=1 / 3)
        part = yield parts.get()
        yield env.timeout(1 / 3)
        yield out.put(part)
env.process(work()); env.run()`, rows: "Store,Done,41.333333,part,35,4,0\n"},
		"a forecast as an arrival waits behind own events": {program: entry + `
def work():
    while True:
        if not parts.store.items: out.forecast(math.inf, reaction=10)
        part = yield parts.get()
        yield env.timeout(10)
        yield out.put(part)
env.process(work()); env.run()`, rows: "Store,Done,41,part,25,3,0\n"},
		"a bounded entry made while an entity is on its way": {program: `
def open_late():
    yield env.timeout(6); yield env.timeout(1)
    door = Entry(env, "In", capacity=1)
    env.process(door.get() for _ in "x")
    yield door.store.put("own")
    print("put at", env.now)
env.process(open_late()); env.run()`, flags: []string{"--set=links.0.bounded=true"}, said: []string{"put at 10"}},
		"a copy has attributes of its own": {
			program: entry + "import copy; p = env.entity('part', n=1); copy.copy(p).n = 2; out.put(p); env.run()", rows: "Store,Done,1,part,0,1,0\n",
		},
		"a misspelt attribute":     {program: entry + "env.entity('part').weigth = 3; env.run()", said: []string{"did you mean .weight?", `x.py", line 6`}},
		"a number beyond a float":  {program: entry + "out.put({'weight': 10**400})", status: 1, said: []string{"attribute weight of part cannot cross"}},
		"a class that lacks a key": {program: "Entry(env, 'In', into=lambda n: n); env.run()", status: 1, said: []string{"entry In gives its into= the keywords n, weight"}},
		"a store of another environment": {
			program: "Entry(env, 'In', store=simpy.Store(simpy.Environment()))", status: 1, said: []string{"belongs to another environment"},
		},
		"until as text": {program: entry + "env.run(until='2.5'); print('at', env.now); env.run()", said: []string{"at 2.5"}},
		"an exception that is only printed": {
			program: entry + "try: 1 / 0\nexcept Exception: sys.excepthook(*sys.exc_info())\nenv.run()", said: []string{"ZeroDivisionError"},
		},
		"time that runs backwards in a window": {
			program: "c = env.client; c._early_steps = 0; c.advance(1); c.advance(4); c.advance(3)", status: 1, said: []string{"at 3 min, is in the past"},
		},
		"a forecast that is broken": {
			program: entry + "out.forecast(5); env.run(until=4); out.put({}); env.run()", status: 1, said: []string{"X failed at 4 min", "had forecast nothing before"},
		},
		"a model that watches each step": {program: entry + `
step, steps = env.step, []
env.step = lambda: steps.append(step())
for n in range(9): env.timeout(n)
env.run(until=9); print(len(steps), "steps"); env.run()`, said: []string{"X: 9 steps"}},
	} {
		t.Run(name, func(t *testing.T) {
			p, out := startRun(t, testkit.Python(t), append([]string{writeLine(t, opening+c.program), "--mode=sequential"}, c.flags...)...)
			if p.Expect(c.status, c.said...); c.rows != "" {
				checkHolds(t, testkit.ReadOutcome(t, out).Entities, c.rows)
			}
		})
	}
}

func TestAnExternalSimPyModelLeavesItsRun(t *testing.T) {
	t.Parallel()
	const report = "Entry(env, 'In'); env.run(); env.report('A', {'x': 1})\n"
	for name, program := range map[string]string{
		"when it ends":       opening + report,
		"though it lives on": opening + report + "import time; time.sleep(3600)",
		"at the end of with": "import time\nfrom tandem.simpy import *\nwith Environment() as env: " + report + "time.sleep(3600)",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			p, out := startRun(t, nil, writeLine(t, ""), "--set=federates.X={external: true}")
			python(t, []string{"TANDEM_GATEWAY=" + p.Await(`listening on (\S+)\n`)}, "-c", program)
			if p.Expect(0); testkit.ReadOutcome(t, out).Figure("X.A", "x") != 1 {
				t.Error("the report is lost")
			}
		})
	}
}

func TestAnExternalSimPyModelCannotEndItsRunWellByMistake(t *testing.T) {
	t.Parallel()
	for said, program := range map[string]string{
		"ZeroDivisionError": "sys.excepthook = print; Entry(env, 'In'); env.process(1 / 0 for _ in 'x'); env.run()",
		"the run is over":   "Entry(env, 'In'); env.run(); out.put({}); env.run()",
	} {
		p, _ := startRun(t, nil, writeLine(t, ""), "--set=federates.X={external: true}")
		python(t, []string{"TANDEM_GATEWAY=" + p.Await(`listening on (\S+)\n`)}, "-c", opening+program)
		p.Expect(1, said)
	}
}

func TestTheMonitorWarnsOfUnreceivedEntities(t *testing.T) {
	t.Parallel()
	_, url := testkit.Broker(t)
	c := newCast(t, url, writeLine(t, opening+"Entry(env, 'In'); env.run(until=25)"))
	c.env = testkit.Python(t)
	monitor := c.start("timecoord", "sharedstate", "monitor", "Feed", "X", "Store").parts["monitor"]
	if got := c.finish(); got.Federates.Get("X").Unreceived != 2 {
		t.Errorf("got:\n%s", got.Stable())
	}
	monitor.Expect(0, "2 entities reached X")
}

// The model never waits and never sends, and would take years to reach the end.
func TestAModelWithNoInputsKeepsNoReceiverWaiting(t *testing.T) {
	t.Parallel()
	for _, program := range []string{
		opening + "env.process(env.timeout(0.01) for _ in iter(int, 1)); env.run()",
		"import tandem, time\nnow = 0\nfor w in tandem.Client().follow(lambda: now): time.sleep((w.until - now) / 1e5); now = w.until",
	} {
		file := testkit.WriteFile(t, "federation.yaml", `
time: {end: 1e12}
entities: {part: {}}
federates: {X: {command: [python3, x.py]}, Y: {command: [python3, y.py]}}
links: [{from: X.Out, to: Y.In, entity: part}]`)
		writeBeside(t, file, "x.py", program)
		writeBeside(t, file, "y.py", "from tandem.simpy import *; e = Environment(); e.run(until=5000); print('got there'); e.run()")
		for _, mode := range modes[:2] {
			p, _ := startRun(t, testkit.Python(t), file, "--mode", mode)
			p.Await("Y: got there")
			p.Kill()
		}
	}
}

func TestASimulatorThatRunsUntilATimeCanFollow(t *testing.T) {
	t.Parallel()
	file := writeLine(t, `import simpy, tandem
env = simpy.Environment()
def work(at, entity):
    yield env.timeout(at - env.now + 12.25)
    client.send("Out", entity)
with tandem.Client() as client:
    for window in client.follow(lambda: env.now):
        for arrival in window.arrivals:
            env.process(work(window.time, arrival.entity))
        if window.until > env.now:
            env.run(window.until)
`)
	for _, mode := range modes {
		p, out := startRun(t, testkit.Python(t), file, "--mode", mode)
		p.Expect(0)
		checkHolds(t, testkit.ReadOutcome(t, out).Entities, "weight\nStore,Done,23.25,part,5,1,0\nStore,Done,33.25,part,15,2,0\nStore,Done,43.25,part,25,3,0\n")
	}
}

func TestTheManualsSeedingGivesReplicationsThatDiffer(t *testing.T) {
	t.Parallel()
	needNumPy(t)
	file := testkit.WriteFile(t, "federation.yaml", "{time: {end: 100}, federates: {X: {command: [python3, x.py]}}}")
	writeBeside(t, file, "x.py", codeBlock(t, "docs/simpy.md", "import random"))
	p, out := startRun(t, testkit.Python(t), file, "--replications=3")
	if p.Expect(0); strings.Contains(p.Stderr(), "identical") || !strings.Contains(testkit.ReadFile(t, out+"/results.json"), "federates.X.blocks.Day.length") {
		t.Errorf("it said:\n%s", p.Stderr())
	}
}
