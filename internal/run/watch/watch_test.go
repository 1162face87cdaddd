package watch

import (
	"encoding/json"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/nats-io/nats.go"

	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/pkg/ets"
)

func TestNarrow(t *testing.T) {
	for subject, want := range map[string]string{
		"":                        "transferEntity.*.*.wheel.*",
		">":                       "transferEntity.*.*.wheel.*",
		"transferEntity":          "transferEntity.*.*.wheel.*",
		"transferEntity.WPL.>":    "transferEntity.WPL.*.wheel.*",
		"WPL.BAL":                 "transferEntity.WPL.BAL.wheel.*",
		"*.BAL.wheel.monday":      "transferEntity.*.BAL.wheel.monday",
		"WPL.BAL.frame":           "--entity says wheel, and the subject says frame",
		"WPL..wheel":              "cannot be a level",
		">.BAL":                   "cannot be a level",
		"WPL.BAL.wheel.monday.>":  "too many levels",
		"WPL.BAL.wheel.monday.pm": "too many levels",
	} {
		narrowed, err := Narrow(ets.Subject{Entity: "wheel"}, subject)
		got := narrowed.String()
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, want) {
			t.Errorf("%q gave %q, want %q", subject, got, want)
		}
	}
}

func TestHoldupsFollowChainsAndCutCircles(t *testing.T) {
	got := Holdups(&protocol.Status{Nodes: []protocol.NodeStatus{
		{Name: "X", WaitsFor: "Y", Next: 9}, {Name: "Y", WaitsFor: "X", Next: 4},
		{Name: "A", State: "silent", Time: 3}, {Name: "B", WaitsFor: "A"}, {Name: "C", WaitsFor: "@variable-v"},
		{Name: "@variable-v", WaitsFor: "A"}, {Name: "Free"}, {Name: "Stray", WaitsFor: "nobody"}, {Name: "Self", WaitsFor: "Self"},
	}})
	want := []Holdup{{"A", "silent", 3, 3, []string{"C", "@variable-v", "A"}}, {Node: "Y", Holds: 1, Chain: []string{"X", "Y"}}}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Fatal(diff)
	}
	if said := got[0].Sentence(); said != "C waits for variable v, which waits for A" {
		t.Error(said)
	}
	var line protocol.Status
	for i := range 1000 {
		line.Nodes = append(line.Nodes, protocol.NodeStatus{Name: fmt.Sprint("n", i), WaitsFor: fmt.Sprint("n", i+1)})
	}
	if said := Holdups(&line)[0].Sentence(); said != "n0 waits for n1, and so on to n998, which waits for n999" {
		t.Error(said)
	}
}

func TestLinesAreSafeForATerminal(t *testing.T) {
	const hostile = "\x1b[2J\n\x7f\u009b\u202eé"
	transfer := ets.Transfer{
		Entity: "p", Source: "A", Destination: "B", Sequence: 3, TicksPerUnit: 10, Created: 5, Departure: 10, Arrival: 25,
		Attributes: []ets.Field{{Name: "s", Value: hostile}, {Name: "\a", Value: math.NaN()}, {Name: "b", Value: []byte{0, 255}}, {Name: "n", Value: int64(-7)}},
	}
	message := &nats.Msg{Subject: "transferEntity.B.A.p.r", Data: transfer.Append(nil)}
	line, _, err := format(message, false)
	if want := `r  A -> B  p #3  leaves 1  arrives 2.5  s="\x1b[2J\n\x7f\u009b\u202eé" \a=NaN b=0x00ff n=-7`; err != nil || line != want {
		t.Errorf("got %s (%v)\nwant %s", line, err, want)
	}
	line, _, err = format(message, true)
	want := `{"run":"r","source":"A","destination":"B","entity":"p","link":0,"sequence":3,"created":0.5,"departure":1,"time":2.5,` +
		`"attributes":{"s":"\u001b[2J\n\u007f\u009b\u202eé","\u0007":null,"b":"00ff","n":-7}}`
	if err != nil || line != want || !json.Valid([]byte(line)) {
		t.Errorf("got %s (%v)\nwant %s", line, err, want)
	}
	message.Subject = "transferEntity.B.Other.p.r"
	if _, _, err := format(message, false); err == nil {
		t.Error("a transfer under another's name was shown")
	}
}

func TestAStatusNamesTheFederationOnlyIfTheRunsIDDoesNot(t *testing.T) {
	for run, want := range map[string]string{"my_shop": "Run my_shop is running", "monday": "Run monday of my shop is running"} {
		var text strings.Builder
		Explain(&host.Status{Run: run, Status: protocol.Status{Name: "my shop", State: "running"}}).Print(&text)
		if !strings.HasPrefix(text.String(), want) {
			t.Errorf("got %q, want %q", text.String(), want)
		}
	}
}

func TestSilenceIsNoNewsOnceTheRunIsComplete(t *testing.T) {
	for state, want := range map[string]string{"complete": "finished", "running": "silent", "failed": "silent"} {
		status := Explain(&host.Status{Status: protocol.Status{State: state, Nodes: []protocol.NodeStatus{{Name: "A", State: "silent"}}}})
		if got := status.Nodes[0].State; got != want {
			t.Errorf("in a %s run it is %s, want %s", state, got, want)
		}
	}
}
