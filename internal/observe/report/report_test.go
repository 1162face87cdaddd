package report

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/core/record"
	"github.com/tandem-sim/tandem/internal/observe/results"
	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

func parse(t *testing.T, text string) *plan.Plan {
	t.Helper()
	federation, err := config.Parse("test.yaml", []byte(text), config.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return plan.New(federation)
}

func TestAdvice(t *testing.T) {
	unknown := math.NaN()
	for _, c := range []struct {
		keys        string
		seen, share float64
		want        string
	}{
		{`travel: "=5", bounded: true`, 5, 0.9, "gains nothing"},
		{`travel: 5, lookahead: 1, bounded: true`, 5, 0.9, "gains nothing"},
		{`travel: 5`, 5, 0.9, "already the whole travel"},
		{`travel: 0`, 0, 0.9, "takes no time"},
		{`travel: {uniform: [3, 9]}, lookahead: 1`, 3.5, unknown, "never below 3 min, so that is safe"},
		{`travel: "=5", lookahead: 4`, 5, 0.9, "is a claim about the model"},
		{`travel: "=5"`, unknown, 0.9, "Nothing was sent"},
		{`travel: "=5"`, 5, 0.01, "little waiting"},
		{`travel: "=5"`, 4.999999, unknown, "at least 4.999999 min, give that as the lookahead. It is a claim"},
		{`travel: "=count - 1"`, 0, 0.9, "little room"},
		{`travel: {uniform: [3, 9]}`, 3.01, 0.9, "little room"},
		{`travel: {normal: [20, 3]}`, 12, 0.9, "as little as 0 min, so a higher lookahead is a claim"},
	} {
		p := parse(t, `{time: {unit: min, end: 9}, entities: {p: {}}, federates: {A: {external: true}, B: {external: true}},
			links: [{from: A.Out, to: B.In, entity: p, `+c.keys+`}]}`)
		if got := advise(p.Clock, p.Links[0], record.Number(c.seen), c.share); !strings.Contains(got, c.want) {
			t.Errorf("%s: got %q, want %q", c.keys, got, c.want)
		}
	}
}

func TestFigure(t *testing.T) {
	for x, want := range map[float64]string{
		0: "0", 0.04981: "0.0498", 349.639: "349.6", 999.99: "1000", 100000: "100,000", -123456: "-123,456", 1234567.8: "1,234,568", math.Inf(1): "–",
	} {
		if got := Figure(x); got != want {
			t.Errorf("Figure(%v) = %q, want %q", x, got, want)
		}
	}
}

func TestQuantilesOfAHistogram(t *testing.T) {
	counts := []int64{0, 10, 0, 10}
	if low, high := quantile(counts, 0.25), quantile(counts, 0.95); low != 1.5 || high != 3.9 {
		t.Errorf("got %v and %v, want 1.5 and 3.9", low, high)
	}
}

func randomFederation(random *rand.Rand, federates int) string {
	var text strings.Builder
	text.WriteString("time: {end: 9}\nentities: {p: {}}\nfederates:\n")
	for i := range federates {
		fmt.Fprintf(&text, "  F%d: {external: true}\n", i)
	}
	text.WriteString("links: [")
	pick := func() int { return random.IntN(federates) }
	for i := range random.IntN(2*federates + 1) {
		fmt.Fprintf(&text, "{from: F%d.Out%d, to: F%d.In%[2]d, entity: p, travel: 1}, ", pick(), i, pick())
	}
	fmt.Fprintf(&text, "]\nshared:\n  variables: {v: {initial: 0, writers: [F%d], readers: [F%d]}}\n", pick(), pick())
	fmt.Fprintf(&text, "  events: {e: {senders: [F%d], receivers: [F%d]}}\n", pick(), pick())
	return text.String()
}

func TestNoBoxOrLabelOverlapsAnotherOrLeavesTheGraph(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 200 {
		text := randomFederation(random, 1+trial%40)
		g := NewGraph(parse(t, text))
		var rectangles [][4]float64
		for _, b := range g.Boxes {
			rectangles = append(rectangles, [4]float64{b.X, b.Y, b.X + b.Width, b.Y + boxHeight})
		}
		for _, a := range g.Arrows {
			if a.Links != nil {
				rectangles = append(rectangles, [4]float64{a.X - labelWidth/2, a.Y - labelHeight/2, a.X + labelWidth/2, a.Y + labelHeight/2})
			}
		}
		for i, a := range rectangles {
			if inside := a[0] >= 0 && a[1] >= 0 && a[2] <= g.Width && a[3] <= g.Height; !inside {
				t.Fatalf("%v is outside %v by %v in:\n%s", a, g.Width, g.Height, text)
			}
			for _, b := range rectangles[:i] {
				if a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3] {
					t.Fatalf("%v overlaps %v in:\n%s", a, b, text)
				}
			}
		}
		if lost := 1+trial%40+2 > maxBoxes; lost != strings.Contains(g.Note, "To stay readable") && len(g.Arrows) < maxArrows {
			t.Fatalf("the note is %q for:\n%s", g.Note, text)
		}
	}
}

func TestAdviceOnGroups(t *testing.T) {
	const model = "{blocks: {In: {type: entry, to: Work}, Work: {type: queue, to: Out}, Out: {type: exit}}}"
	p := parse(t, `{time: {end: 9}, entities: {p: {}}, federates: {A: `+model+`, B: `+model+`, C: `+model+`}, links: [
		{from: A.Out, to: B.In, entity: p, bounded: true}, {from: B.Out, to: C.In, entity: p, travel: 1}, {from: C.Out, to: A.In, entity: p, travel: 1}]}`)
	for _, c := range []struct {
		mode    string
		running float64
		groups  [][]string
		want    string
	}{
		{"processes", 0.1, nil, "--group A,B,C"},
		{"processes", 0.1, [][]string{{"A", "B"}}, "--group A,B,C"},
		{"processes", 0.1, [][]string{{"A", "B", "C"}}, ""},
		{"processes", 0.6, nil, "--group A,B"},
		{"processes", 0.6, [][]string{{"B", "C"}}, "--group A,B"},
		{"processes", 0.6, [][]string{{"A", "B"}}, ""},
		{"embedded", 0.1, [][]string{{"A", "B"}}, ""},
	} {
		r := &results.Results{Execution: results.Execution{Mode: c.mode, Groups: c.groups}}
		for _, name := range []string{"A", "B", "C"} {
			r.Execution.Federates.Add(name, record.Timing{Running: c.running, Waiting: 1 - c.running})
		}
		if got := (&page{Results: r, plan: p}).adviseGroups(); got.Flags != c.want {
			t.Errorf("%+v: got %+v", c, got)
		}
	}
}
