package report

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tandem-sim/tandem/internal/core/record"
	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// A link that takes less than this share of its receivers' time is not worth a claim or a change to the model.
const slightWait = 0.05

// rounded keeps so many significant digits.
func rounded(x float64, digits int) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64) // it reads all that FormatFloat writes
	return x
}

func seconds(s float64) string { return Figure(rounded(math.Round(s*1e4)/1e4, 3)) }

// timings returns the wall-clock time of each group's replicas, in sum.
func (g *page) timings() []record.Timing {
	sums := make([]record.Timing, len(g.groups))
	for _, timing := range g.Execution.Federates {
		if i := g.groupOf(timing.Name); i >= 0 {
			sums[i] = sums[i].Plus(timing.Value)
		}
	}
	return sums
}

// descending returns the places 0 to n-1, that with the greatest key first.
func descending(n int, key func(int) float64) []int {
	order := make([]int, n)
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(key(b), key(a)) })
	return order
}

func (g *page) addWallClock() {
	g.WallClock = NewTable("Federate", "Share of wall-clock time", ">Running", ">Waiting", ">Reading", ">Held", ">Paced", ">Absent")
	// A federate's clock covers only its last life, so shares are of the longest.
	timings, longest := g.timings(), 0.0
	members := func(i int) float64 { return float64(max(1, g.groups[i].Members)) }
	for i, t := range timings {
		longest = max(longest, t.Total()/members(i))
	}
	for _, i := range descending(len(timings), func(i int) float64 { return timings[i].Running / members(i) }) {
		t, bar := timings[i], new(Bar)
		if t.Total() == 0 {
			continue
		}
		row := []Cell{{Text: g.groups[i].Name}, {Bar: bar}}
		if members(i) > 1 {
			row[0].Note = "× " + Figure(members(i))
		}
		whole := longest * members(i)
		for j, spent := range []float64{t.Running, t.Waiting, t.Reading, t.Held, t.Paced} {
			bar.Add([]string{"running", "waiting", "reading", "held", "paced"}[j], spent/whole)
			row = append(row, Cell{Text: Percent(spent / whole)})
		}
		g.WallClock.Add(append(row, Cell{Text: Percent(max(0, 1-t.Total()/whole))})...)
	}
}

func (g *page) addAdvice() {
	g.Advice = NewTable("Link", ">Sent", g.timed("Lookahead"), g.timed("Least travel"), ">Waiting caused", "Advice")
	g.Advice.Header[0].Class, g.Advice.Header[5].Class = "link", "prose"
	timings := g.timings()
	waited := func(i int) float64 {
		if i < len(g.Execution.LinkWaitSeconds) {
			return g.Execution.LinkWaitSeconds[i]
		}
		return math.NaN()
	}
	for _, i := range descending(len(g.Links), waited) {
		link, seen := g.plan.Links[i], g.Links[i]
		// On a bounded link the receiver holds back the sender too.
		affected := timings[link.To.Federate].Total()
		if link.Bounded && link.From.Federate != link.To.Federate {
			affected += timings[link.From.Federate].Total()
		}
		share, waiting := waited(i)/affected, Cell{Text: "–"}
		if !math.IsNaN(share) {
			waiting = Cell{Text: seconds(waited(i)) + " s", Note: Percent(share), Class: "stacked"}
		}
		g.Advice.Add(
			Cell{Text: seen.From + " → " + seen.To, Note: seen.Entity + ", travel " + Shorten(60, link.Travel.String()), Class: "stacked"},
			g.count(seen.Sent, "links", strconv.Itoa(i), "sent"),
			Cell{Text: Figure(float64(seen.Lookahead))}, Cell{Text: Figure(float64(seen.LeastTravel))},
			waiting, Cell{Text: advise(g.plan.Clock, link, seen.LeastTravel, share)})
	}
}

// advise says what to do about a link's lookahead. The share of time spent waiting on it is NaN if it was not measured.
func advise(clock ets.Clock, link *config.Link, leastSeen record.Number, share float64) string {
	bound, seen := clock.Ticks(link.Travel.Least()), clock.Ticks(float64(leastSeen))
	_, constant := link.Travel.Constant()
	switch {
	case link.Bounded:
		return "A higher lookahead gains nothing: a bounded link asks for room at the instant of sending."
	case link.Lookahead < bound:
		return "Remove this link's lookahead key. Travel is never below " + clock.Format(bound) + ", so that is safe and changes no result."
	case link.Lookahead > bound && leastSeen.Known():
		return "This lookahead is a claim about the model. It held here; a shorter travel in another run would stop that run."
	case constant && bound == 0:
		return "Travel takes no time, so there is no lookahead. If the real journey takes some, model it."
	case constant && link.Lookahead == bound:
		return "Nothing to gain: the lookahead is already the whole travel time."
	case !leastSeen.Known():
		return "Nothing was sent, so this run says nothing about a higher lookahead."
	case share < slightWait:
		return "Leave it: this link caused little waiting."
	case float64(seen) <= 1.1*float64(link.Lookahead):
		return "Leave it: a transfer came close to the lookahead, so there is little room to raise it."
	case !strings.HasPrefix(link.Travel.String(), "="):
		return "The distribution can draw as little as " + clock.Format(bound) + ", so a higher lookahead is a claim that some seed will break. " +
			"If the real journey has a lower bound, give the distribution that as its \"min\", which changes the model."
	default:
		return "If the model guarantees a travel of at least " + clock.Format(seen) + ", give that as the lookahead. " +
			"It is a claim: a shorter travel stops the run, and ties in a zero-delay cycle may fall differently."
	}
}
