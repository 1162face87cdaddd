package hla_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/tandem-sim/tandem/internal/host/hla"
	"github.com/tandem-sim/tandem/internal/testkit"
	wire "github.com/tandem-sim/tandem/internal/testkit/hlaclient"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
)

// echo sends each part back as it comes, to arrive after a delay.
func (s station) echo(service int, delay int64) {
	for {
		now, all := s.Advance(service, wire.Ticks(math.MaxInt64))
		if now.Ticks() == math.MaxInt64 {
			s.Leave()
			return
		}
		for _, part := range all {
			s.Call(wire.Send, s.out.At(wire.Ticks(now.Ticks()+delay), part.Value, part.Tag))
		}
	}
}

func withBlocks(t *testing.T, set ...string) testkit.Outcome {
	return testkit.Sequential(t, testkit.Plan(t, shop, append(set, "federates.X={blocks: {In: {type: entry, to: Out}, Out: {type: exit}}}")...), nil)
}

func checkSame(t *testing.T, want, got testkit.Outcome) {
	t.Helper()
	equal(t, "the digest", want.Digest, got.Digest)
	if equal(t, "the rows", want.Entities, got.Entities); rows(got) == "" {
		t.Error("there are no rows")
	}
}

func TestAFederateGivesTheDigestOfTheBlocksThatItReplaces(t *testing.T) {
	r := start(t)
	r.station(3).echo(wire.NMR, 3)
	checkSame(t, withBlocks(t), r.outcome())
}

func TestEachKindOfRequest(t *testing.T) {
	r := start(t)
	s := r.station(1)
	for _, c := range []struct {
		service int
		until   int64
		want    string
	}{
		{wire.NMR, 0, "grant 0"}, {wire.NMR, 14, "grant 14"}, {wire.NMR, 20, "15 grant 15"}, {wire.NMRA, 15, "grant 15"},
		{wire.TAR, 35, "25 35 grant 35"}, {wire.TARA, 44, "grant 44"}, {wire.NMRA, 45, "45 grant 45"}, {wire.TAR, 70, "grant 70"},
	} {
		equal(t, fmt.Sprint("request ", c.service, " for ", c.until), c.want, story(s.Advance(c.service, wire.Ticks(c.until))))
	}
	equal(t, "its time", 70, s.Call(wire.QueryTime).Get(1).Ticks())
	s.Call(wire.NMR, wire.Field(1, wire.Ticks(80)))
	equal(t, "the answer to a request after the end", "the run is over", string(s.Expect(wire.ConnectionLost).Get(1)))
	s.Throws("NotConnected: the run is over", wire.Resign)
	r.outcome()
}

func TestAnArrivalHasItsRecordItsProducerAndItsAge(t *testing.T) {
	r := start(t)
	s := r.station(0)
	_, all := s.Advance(wire.NMR, wire.Ticks(20))
	equal(t, "the class", string(s.in.Handle), string(all[0].Handle))
	equal(t, "the record", string(wire.Record("part", "Shop", "X", 1)), string(all[0].Value))
	equal(t, "the producer", "Shop", string(s.Call(wire.FederateName, wire.Field(1, all[0].Producer)).Get(1)))
	equal(t, "the tag", "tandem:10", string(all[0].Tag))

	send := func(n int64, tag string) []byte {
		return s.out.At(wire.Ticks(20), wire.Record("part", "X", "Shop", n), []byte(tag))
	}
	s.Call(wire.Send, send(1, "tandem:10"))
	s.Call(wire.Send, send(2, ""))
	s.Call(wire.Send, send(3, "my own"))
	r.awaitLog("a tag of its own")
	s.Throws("RTIinternalError: is damaged", wire.Send, send(4, "tandem:ten"))
	s.Throws("RTIinternalError: creation after the stamp", wire.Send, send(5, "tandem:21"))
	s.Leave()
	equal(t, "the rows", "Shop,Done,20,part,10,1\nShop,Done,20,part,15,2\nShop,Done,20,part,15,3\n", rows(r.outcome()))
	equal(t, "the parts that came after it had resigned", 3, r.outcome().Federates.Get("X").Unreceived)
}

func TestAStampInsideAnyLookaheadIsInvalid(t *testing.T) {
	r := start(t, "federates.X.lookahead=6")
	s := r.station(4)
	s.Throws("InvalidLogicalTime: before 4 min, the earliest that its own lookahead", wire.Send, s.part(3, 0))
	s.Throws("InvalidLogicalTime: not negative", wire.Send, s.part(-1, 0))
	s.Call(wire.Send, s.part(4, 1))

	s.Call(wire.ModifyLookahead, wire.Field(1, wire.Ticks(1)))
	equal(t, "a lookahead that has just been lowered", 4, s.Call(wire.QueryLookahead).Get(1).Ticks())
	s.Throws("InvalidLogicalTime: before 4 min", wire.Send, s.part(3, 0))
	s.Advance(wire.TAR, wire.Ticks(10))
	equal(t, "that lookahead later", 1, s.Call(wire.QueryLookahead).Get(1).Ticks())
	s.Throws("InvalidLogicalTime: before 13 min, the earliest that the lookahead of link X.Out -> Shop.In", wire.Send, s.part(12, 0))
	s.Call(wire.Send, s.part(13, 2))
	s.Throws("LogicalTimeAlreadyPassed", wire.NMR, wire.Field(1, wire.Ticks(9)))

	equal(t, "the next grant", "15 grant 15", story(s.Advance(wire.NMR, wire.Ticks(40))))
	s.Throws("InvalidLogicalTime: before 24 min, the earliest that the federate's lookahead in the federation file", wire.Send, s.part(23, 0))
	s.Call(wire.Send, s.part(24, 3))
	s.Leave()
	equal(t, "the rows", "Shop,Done,4,part,0,1\nShop,Done,13,part,10,2\nShop,Done,24,part,15,3\n", rows(r.outcome()))
}

func TestWithNoLookaheadOnlyAnAvailableGrantAllowsASendNow(t *testing.T) {
	r := start(t, "links.1.travel=0")
	s := r.station(0)
	s.Advance(wire.TAR, wire.Ticks(2))
	s.Throws("InvalidLogicalTime: before 3 min", wire.Send, s.part(2, 0))
	s.Advance(wire.TARA, wire.Ticks(4))
	s.Call(wire.Send, s.part(4, 1))
	s.Leave()
	equal(t, "the rows", "Shop,Done,4,part,4,1\n", rows(r.outcome()))
}

func TestAZeroDelayCycleTakesOnlyTheAvailableRequests(t *testing.T) {
	instant := []string{"links.0.travel=0", "links.1.travel=0", "federates.Shop.blocks.In.to=[{to: Out, when: count % 3 != 0}, {to: Done}]"}
	r := start(t, instant...)
	s := r.station(0)
	for _, service := range []int{wire.NMR, wire.TAR} {
		s.Throws("RTIinternalError: zero-delay cycle", service, wire.Field(1, wire.Ticks(1)))
	}
	s.echo(wire.NMRA, 0)
	checkSame(t, withBlocks(t, instant...), r.outcome())
}

func TestFloatTimeIsInUnitsAndGrantsWhatWasAskedFor(t *testing.T) {
	r := start(t, "time.ticks_per_unit=1000")
	c := wire.Dial(t, r.Address(), nil).Open()
	c.Call(wire.Connect)
	c.Throws("CouldNotCreateLogicalTimeFactory", wire.CreateWithTime, wire.Text(3, "Sundial"))
	c.Throws("FederationExecutionAlreadyExists", wire.CreateWithTime, wire.Text(3, "HLAfloat64Time"))
	equal(t, "the kind of time", "HLAfloat64Time", string(c.Call(wire.Join).Get(1, 2)))
	now, lookahead := 0.0006, 3.0006 // each rounds up, and their sum does not
	s := ready(c, wire.Units(lookahead))
	granted, _ := s.Advance(wire.TAR, wire.Units(now))
	equal(t, "a grant between two ticks", now, granted.Units())
	record := wire.Record("part", "X", "Shop", 1)
	s.Call(wire.Send, s.out.At(wire.Units(now+lookahead), record, nil))
	s.Throws("InvalidLogicalTime", wire.Send, s.out.At(wire.Units(3), record, nil))
	s.Throws("InvalidLogicalTime", wire.NMR, wire.Field(1, wire.Units(math.NaN())))

	granted, all := s.Advance(wire.NMR, wire.Units(math.MaxFloat64))
	equal(t, "the time of an arrival", [2]float64{15, 15}, [2]float64{all[0].Time.Units(), granted.Units()})
	granted, all = s.Advance(wire.NMR, wire.Units(24.9999))
	equal(t, "an arrival in the tick that was asked for", [2]float64{24.9999, 24.9999}, [2]float64{all[0].Time.Units(), granted.Units()})
	granted, _ = s.Advance(wire.TAR, wire.Units(math.MaxFloat64))
	equal(t, "the last grant", math.MaxFloat64, granted.Units())
	s.Leave()
	equal(t, "the rows", "Shop,Done,3.001,part,0.001,1\n", rows(r.outcome()))
}

// gate is a model that holds the run up at a time, until it is opened.
type gate struct {
	at              ets.Time
	reached, opened chan struct{}
}

func (g gate) Step(f *handler.Federate) (ets.Time, error) {
	if f.Now() < g.at {
		return g.at, nil
	}
	close(g.reached)
	<-g.opened
	return ets.Never, nil
}

func startGated(t *testing.T, at ets.Time) (*rig, gate) {
	g := gate{at, make(chan struct{}), make(chan struct{})}
	p := testkit.Plan(t, `
time: {end: 50, ticks_per_unit: 1}
entities: {part: {n: int}}
federates:
  Gate: {external: true}
  X: {external: true}
  Shop: {blocks: {New: {type: source, entity: part, every: 10, to: Out}, Out: {type: exit}, In: {type: entry, to: Done}, Done: {type: sink}}}
links: [{from: Shop.Out, to: X.In, entity: part, travel: 5}, {from: X.Out, to: Shop.In, entity: part, travel: 3}]`)
	return listen(t, p, hla.Config{}, time.Hour).begin(testkit.Models{"Gate": func() handler.Model { return g }}), g
}

func TestCallsDuringARequestAreAnsweredAndCountAsMadeAtItsGrant(t *testing.T) {
	var outcomes []testkit.Outcome
	for _, early := range []bool{true, false} {
		r, g := startGated(t, 7)
		s := r.station(3)
		s.Call(wire.NMR, wire.Field(1, wire.Ticks(20)))
		<-g.reached
		s.Heartbeat()
		s.Throws("InTimeAdvancingState", wire.TAR, wire.Field(1, wire.Ticks(30)))
		s.Throws("InTimeAdvancingState", wire.ModifyLookahead, wire.Field(1, wire.Ticks(1)))
		s.Throws("InvalidLogicalTime: before 23", wire.Send, s.part(22, 0))
		if !early {
			close(g.opened)
			equal(t, "the grant", "15 grant 15", story(s.AwaitGrant()))
		}
		s.Call(wire.Send, s.part(23, 1))
		if s.Leave(); early {
			close(g.opened)
		}
		outcomes = append(outcomes, r.outcome())
	}
	equal(t, "the rows", "Shop,Done,23,part,15,1\n", rows(outcomes[0]))
	equal(t, "the difference", "", testkit.Diff(outcomes[0], outcomes[1]))
}

func TestAFederateCanGetReadyBeforeTheRunStarts(t *testing.T) {
	r := listen(t, testkit.Plan(t, shop), hla.Config{}, time.Hour)
	c := wire.Joined(t, r.Address())
	until := wire.Field(1, wire.Ticks(1))
	c.Throws("TimeRegulationIsNotEnabled", wire.QueryLookahead)
	c.Throws("InvalidLookahead", wire.EnableRegulation, wire.Field(1, wire.Ticks(-1)))
	c.Call(wire.EnableRegulation, until)
	c.Throws("RTIinternalError: both regulating and constrained", wire.TAR, until)
	c.Call(wire.EnableConstrained)
	c.Throws("RequestForTimeConstrainedPending", wire.EnableConstrained)
	c.Throws("RequestForTimeRegulationPending", wire.TAR, until)
	c.Throws("RTIinternalError: receive order", wire.Send, c.Transfer(wire.Publish, "part", "X", "Shop").At(wire.Ticks(9), nil, nil))
	r.begin(nil)
	c.Expect(wire.Regulating)
	c.Expect(wire.Constrained)
	c.Throws("TimeRegulationAlreadyEnabled", wire.EnableRegulation, until)
	c.Throws("RTIinternalError: the entities of link Shop.Out -> X.In would be lost", wire.TAR, until)
	c.Leave()
	r.outcome()
}

// The front end must throw for whatever the kernel would fail the run for, and lose nothing that it has accepted.
func TestARandomFederateNeverFailsTheRun(t *testing.T) {
	for seed := range uint64(30) {
		random := rand.New(rand.NewPCG(seed, 0))
		r := start(t, "time.end=200", fmt.Sprint("federates.X.lookahead=", random.IntN(8)), fmt.Sprint("links.1.travel=", random.IntN(4)),
			"federates.Shop.blocks.New.every={exponential: 6}", fmt.Sprint("seed=", seed))
		s, accepted := r.station(random.Int64N(3)), 0.0
		for now := int64(0); now < 200; {
			for range 3 {
				stamp := now + random.Int64N(12)
				if _, exception := s.Ask(wire.Send, s.part(stamp, 0))(); exception == "" && stamp < 200 {
					accepted++
				} else if exception != "" && !strings.HasPrefix(exception, "InvalidLogicalTime") {
					t.Fatal(exception)
				}
			}
			granted, _ := s.Advance(wire.TAR+random.IntN(4), wire.Ticks(now+random.Int64N(15)))
			now = granted.Ticks()
		}
		s.Leave()
		if got := r.outcome().Figure("Shop.Done", "entered"); got != accepted || got == 0 {
			t.Errorf("seed %d: %v parts arrived, of %v that were accepted", seed, got, accepted)
		}
	}
}

func TestResigningBeforeTheGrantHasBeenTakenIsWarnedOf(t *testing.T) {
	r := start(t)
	s := r.station(1)
	s.Call(wire.TAR, wire.Field(1, wire.Ticks(40)))
	s.Call(wire.Resign)
	r.awaitLog("resigned before it had taken its last grant")
}
