package config

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/tandem-sim/tandem/internal/spec/blockmodel"
	"github.com/tandem-sim/tandem/internal/spec/decode"
	"github.com/tandem-sim/tandem/internal/spec/table"
	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/internal/spec/value/distribution"
	"github.com/tandem-sim/tandem/internal/spec/yamlfile"
	"github.com/tandem-sim/tandem/pkg/ets"
)

const everything = "testdata/everything/federation.yaml"

var byMeaning = cmp.Options{
	cmp.Comparer(func(a, b ets.DataType) bool { return a == b }),
	cmp.Transformer("text", describe),
	cmp.Comparer(func(a, b *table.Table) bool { return a == b || a != nil && b != nil && a.Len() == b.Len() }),
	cmpopts.IgnoreFields(Federation{}, "Path", "Warnings"),
}

// describe shows a literal's Go type, and anything else as the file would give it.
func describe(s *value.Spec) string {
	if s == nil {
		return "none"
	}
	if constant, ok := s.Constant(); ok {
		return fmt.Sprintf("%T %v", constant, constant)
	}
	return s.String()
}

func equal(t *testing.T, got, want any) {
	t.Helper()
	if diff := cmp.Diff(want, got, byMeaning); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func read(t testing.TB, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// mustParse reads text as if it lay beside the federation that uses every key.
func mustParse(t *testing.T, text string, options Options) *Federation {
	t.Helper()
	f, err := Parse(everything, []byte(text), options)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func cases(t testing.TB) []string {
	t.Helper()
	paths, err := filepath.Glob("../../../testdata/cases/*.yaml")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no cases: %v", err)
	}
	return append(paths, everything)
}

func TestCasesLoadWithoutWarnings(t *testing.T) {
	for _, path := range cases(t) {
		f, err := Load(path, Options{})
		if problems := report(t, f, err); problems != "" {
			t.Error(problems)
		}
	}
}

func TestEveryKey(t *testing.T) {
	f := mustParse(t, read(t, everything), Options{})
	const minute = 600
	equal(t, []any{f.Name, f.Seed, f.Clock, f.End, f.Warmup, f.Pace, f.MaxMicrosteps},
		[]any{"Atelier d'été", int64(7), ets.Clock{Unit: "min", TicksPerUnit: minute}, ets.Time(480 * minute), ets.Time(30 * minute), 60.0, int64(50)})

	shop, cell, robot := Member{0, AllReplicas}, Member{1, AllReplicas}, Member{2, AllReplicas}
	equal(t, f.Resources, []*Resource{{Name: "crane", Capacity: 2, Users: []Member{shop, {1, 1}}}})
	equal(t, f.Events[0], &Event{"stop", []Member{robot}, []Member{shop}, minute / 2})
	equal(t, f.Variables, []*Variable{
		{"stock", int64(10), []Member{shop}, []Member{shop, {1, 0}}, PushRO},
		{"level", 0.0, []Member{shop}, nil, Auto},
		{"plan", map[string]any{"days": []any{int64(1), 2.5, "3", "no", true}}, []Member{shop}, []Member{robot}, Auto},
	})
	equal(t, f.Federates[1].JoinsAt, []ets.Time{60 * minute, 120 * minute})
	equal(t, f.Federates[2:], []*Federate{
		{Name: "Robot", Replicas: 1, MaxReplicas: 1, Command: []string{"python3", "robot.py", "007"}, Lookahead: 2 * minute},
		{Name: "Partner", Replicas: 1, MaxReplicas: 1, External: true},
	})

	part, kit := f.Entities[0], f.Entities[1]
	expression := func(source string) *value.Spec {
		spec, err := value.Expression(source, value.Names{HasEntity: true, Entities: f.Entities, Variables: map[string]any{"stock": 0}}, value.Anything)
		if err != nil {
			t.Fatal(err)
		}
		return spec
	}
	draw := func(d distribution.Distribution) *value.Spec {
		spec, err := value.Draw(d)
		if err != nil {
			t.Fatal(err)
		}
		return spec
	}
	zero := value.Literal(0.0)
	equal(t, f.Links, []*Link{
		{From: shop, To: cell, Exit: "Out", Entry: "In", Entity: part, Lookahead: 2 * minute, Bounded: true, Pick: expression("count % replicas"),
			Travel: draw(distribution.Distribution{Name: "triangular", Parameters: []float64{2, 3, 5}})},
		{From: robot, To: Member{1, 0}, Exit: "Out", Entry: "In", Entity: part, Travel: value.Literal(10.0), Lookahead: 4 * minute, Bounded: true,
			Priority: expression("shared.stock")},
		{From: Member{3, AllReplicas}, To: cell, Exit: "Out", Entry: "In", Entity: part, Travel: zero, Bounded: true, PickRandom: true},
	})
	equal(t, f.Federates[0].Model.Blocks, []*blockmodel.Block{
		{Name: "Arrivée", Type: blockmodel.Source, Entity: part, Routes: []blockmodel.Route{{To: 2}},
			Arrivals: blockmodel.Arrivals{First: zero, Limit: 5, Every: draw(distribution.Distribution{Name: "erlang", Parameters: []float64{2, 1.5}, Offset: 0.1, Min: new(0.5), Max: new(60.0)})},
			Set: []blockmodel.Assignment{
				{Name: "code", Value: value.Literal("007")}, {Name: "size", Value: draw(distribution.Distribution{Name: "integers", Parameters: []float64{1, 9}})},
				{Name: "weight", Value: value.Literal(1000.0)}, {Name: "ok", Value: value.Literal(false)},
			}},
		{Name: "Called", Type: blockmodel.Source, Entity: part, Arrivals: blockmodel.Arrivals{Event: "stop", Limit: blockmodel.Unlimited}, Set: []blockmodel.Assignment{{Name: "code", Value: value.Literal("=A1")}}, Routes: []blockmodel.Route{{To: 2}}},
		{Name: "Wait here", Type: blockmodel.Queue, Capacity: 4, Order: expression("entity.weight"), Routes: []blockmodel.Route{{To: 3}}},
		{Name: "Lift", Type: blockmodel.Activity, Time: expression("shared.stock / 2"), Capacity: 2, Uses: []blockmodel.Use{{Resource: "crane", Units: 1}}, UsesShared: true,
			Priority: value.Literal(-1.5),
			Pauses:   blockmodel.Pauses{Pause: []string{"stop"}, Resume: []string{"go"}}, Fire: []string{"go"},
			Write:  []blockmodel.Assignment{{Name: "level", Value: value.Literal(2.0)}, {Name: "plan", Value: value.Literal(map[string]any{"days": []any{}})}},
			Add:    []blockmodel.Assignment{{Name: "stock", Value: value.Literal(int64(-1))}},
			Routes: []blockmodel.Route{{To: 4, When: expression("entity.ok")}, {To: 6, Chance: 0.25}, {To: 7}}},
		{Name: "Parts", Type: blockmodel.Queue, Capacity: blockmodel.Unlimited, LIFO: true},
		{Name: "Pack", Type: blockmodel.Assemble, Entity: kit, Capacity: 1, Time: zero, Needs: []blockmodel.Need{{Queue: 4, Parts: 3}}, Routes: []blockmodel.Route{{To: 6}}},
		{Name: "Done", Type: blockmodel.Sink, Set: []blockmodel.Assignment{{Name: "size", Value: value.Literal(int64(3))}}},
		{Name: "Out", Type: blockmodel.Exit},
	})

	size, err := f.Federates[0].Model.Blocks[0].Set[1].Value.Bind(1, "size").Any(nil)
	if _, whole := size.(int64); err != nil || !whole {
		t.Errorf("an int attribute drew %v, %v", size, err)
	}
	model := f.Federates[1].Model
	equal(t, []any{model.Resources, model.Blocks[0].Table.Time(0), model.Blocks[2].UsesShared, describe(model.Blocks[2].Time)},
		[]any{[]blockmodel.LocalResource{{Name: "oven", Capacity: 1}}, ets.Time(minute / 2), false, "empirical(1, 1.5)"})
}

func TestDefaults(t *testing.T) {
	f := mustParse(t, "time: {end: 1}\nlinks:\nfederates: {A: {external: true, max_replicas: 3}}", Options{})
	f.Fingerprint = nil
	equal(t, f, &Federation{
		Name: "federation", Seed: 1, Clock: ets.Clock{TicksPerUnit: 1e6}, End: 1e6, MaxMicrosteps: 1e5,
		Federates: []*Federate{{Name: "A", Replicated: true, Replicas: 1, MaxReplicas: 3, External: true}},
	})
}

// asJSON writes a tree with its keys in order, which encoding/json would sort.
func asJSON(n *yamlfile.Node) string {
	var parts []string
	for _, item := range n.Items {
		parts = append(parts, asJSON(item))
	}
	for _, p := range n.Pairs {
		parts = append(parts, asJSON(&yamlfile.Node{Text: p.Key.Text, Quoted: true})+":\t"+asJSON(p.Value))
	}
	switch _, isText := decode.Infer(n).(string); {
	case n.Kind == yamlfile.List:
		return "[" + strings.Join(parts, ",") + "]"
	case n.Kind == yamlfile.Mapping:
		return "{\n\t" + strings.Join(parts, ",\n\t") + "\n}"
	case !isText && json.Valid([]byte(n.Text)):
		return n.Text
	}
	data, _ := json.Marshal(decode.Infer(n))
	return string(data)
}

func tree(t *testing.T, text string) *yamlfile.Node {
	t.Helper()
	r := yamlfile.NewReporter()
	root := r.ReadBytes("tree.yaml", []byte(text))
	if err := r.Err(); err != nil {
		t.Fatal(err)
	}
	return root
}

func TestSavedFormsGiveOneFederation(t *testing.T) {
	text := read(t, everything)
	windows := strings.ReplaceAll(text, "\n", "\r\n")
	wide := func(order binary.AppendByteOrder) string {
		var data []byte
		for _, unit := range utf16.Encode([]rune("\ufeff" + windows)) {
			data = order.AppendUint16(data, unit)
		}
		return string(data)
	}
	edited := func(oldAndNew ...string) string {
		for old := range slices.Chunk(oldAndNew, 2) {
			if !strings.Contains(text, old[0]) {
				t.Fatalf("the file has no %q", old[0])
			}
		}
		return strings.NewReplacer(oldAndNew...).Replace(text)
	}
	want := mustParse(t, text, Options{})
	for name, saved := range map[string]string{
		"byte-order mark":  "\ufeff" + text,
		"CRLF":             windows,
		"UTF-16LE":         wide(binary.LittleEndian),
		"UTF-16BE":         wide(binary.BigEndian),
		"JSON":             asJSON(tree(t, text)),
		"JSON on one line": strings.NewReplacer("\n", "", "\t", "", "é", `\u00e9`).Replace(asJSON(tree(t, text))),
		"markers":          "%YAML 1.2\n---\n$schema: federation.schema.json\n" + text + "...\n",
		"comments":         strings.ReplaceAll(text, "\n", "  # note\n\n"),
		"backslashes":      edited("models/cell", `models\cell`),
		"block style": edited("links:\n", "links: # all\n", "  - {from: Partner.Out, to: cell.In, entity: part, bounded: true, pick: random}",
			"  -\n    pick: random\n    from: 'Partner.Out'\n    to: cell.In\n    entity: >-\n      part\n    bounded:\n      true",
			"resume: [go]", "resume:\n        - go", "=shared.stock / 2", "=shared.stock\n          / 2"),
		"anchors": edited("name:", "x-a: &a {entity: part, bounded: true, pick: 0}\nx-b: &b\n  to: &in cell.In\n  entity: kit\nname:",
			"Shop.Out, to: cell.In", "Shop.Out, to: *in", "to: cell.In, entity: part, bounded: true, pick: random", "<<: [*a, *b], pick: random"),
	} {
		t.Run(name, func(t *testing.T) { equal(t, mustParse(t, saved, Options{}), want) })
	}
}

func TestOverrides(t *testing.T) {
	f := mustParse(t, read(t, everything), Options{Set: []string{
		"seed=2", "seed=3", "time.end=3000", "links.0.lookahead=1", "links.1.travel={normal: [100, 10], min: 65}",
		"links.0.pick==count > 2 ? 1 : 0", "federates.cell.blocks.Bake.time=4", "shared.variables.stock.method=pulltso",
		"federates.Shop.blocks.Parts.set.code=a=b", "federates.twin.model=models/cell.yaml",
	}})
	equal(t, []any{f.Seed, f.End, f.Links[0].Lookahead, f.Variables[0].Method}, []any{int64(3), ets.Time(3000 * 600), ets.Time(600), PullTSO})
	equal(t, []string{
		describe(f.Links[1].Travel), describe(f.Links[0].Pick), describe(f.Federates[0].Model.Blocks[4].Set[0].Value),
		describe(f.Federates[1].Model.Blocks[2].Time), describe(f.Federates[4].Model.Blocks[2].Time),
	}, []string{"normal(100, 10, min 65)", "=count > 2 ? 1 : 0", "string a=b", "float64 4", "empirical(1, 1.5)"})
}

func TestOverrideLeavesOtherUsersOfAnAlias(t *testing.T) {
	f := mustParse(t, "time: {end: 1}\nfederates: {A: &a {command: [x, y]}, B: *a, C: {<<: *a}}", Options{Set: []string{"federates.B.command.1=z"}})
	equal(t, [][]string{f.Federates[0].Command, f.Federates[1].Command, f.Federates[2].Command}, [][]string{{"x", "y"}, {"x", "z"}, {"x", "y"}})
}

func TestOnlyModels(t *testing.T) {
	text := read(t, everything)
	whole := mustParse(t, text, Options{})
	f := mustParse(t, text, Options{OnlyModels: []string{"cell-3"}, Set: []string{"federates.cell.blocks.Done.set.size=1"}})
	if f.Federates[0].Model != nil || f.Federates[1].Model == nil {
		t.Errorf("the models are %v and %v, want only the second", f.Federates[0].Model, f.Federates[1].Model)
	}
	equal(t, f.Fingerprint, whole.Fingerprint)

	elsewhere := filepath.Join(t.TempDir(), "copy.yaml")
	f, err := Parse(elsewhere, []byte(text), Options{OnlyModels: []string{"Shop"}, Set: []string{"federates.cell.blocks.Nowhere.time=x"}})
	if err != nil {
		t.Fatal(err)
	}
	equal(t, []any{f.Fingerprint, f.Federates[0], f.Federates[1].Model}, []any{whole.Fingerprint, whole.Federates[0], (*blockmodel.Model)(nil)})

	private := strings.Replace(text, "event: stop", "table: private.csv", 1)
	equal(t, mustParse(t, private, Options{OnlyModels: []string{}}).Links, whole.Links)
}

func TestFingerprintNamesWhatDiffers(t *testing.T) {
	text := read(t, everything)
	before := mustParse(t, text, Options{}).Fingerprint
	for setting, want := range map[string]string{
		"seed=8": "seed", "time.end=9h": "time.end", "time.end=480": "", "time.pace=1": "", "name=other": "",
		"time.warmup=1": "time.warmup", "time.max_microsteps=9": "time.max_microsteps",
		"entities.kit.colour=string": "entities", "links.1.travel=11": "links", "shared.variables.plan.initial.days.2=3": "shared",
		"entities.part={size: HLAinteger32BE, code: string, weight: float, ok: bool}": "entities",
		"federates.Shop.blocks.Lift.write={plan: {days: []}, level: 2}":               "federates.Shop",
		"federates.cell.max_replicas=5":                                               "federates.cell",
		"federates.Robot.command=[/opt/robot]":                                        "",
		"federates.cell.model=./models/cell.yaml":                                     "",
		"federates.Extra.external=true":                                               "federates federates.Extra",
	} {
		var changed []string
		for _, fact := range mustParse(t, text, Options{Set: []string{setting}}).Fingerprint {
			if !slices.Contains(before, fact) {
				changed = append(changed, fact.Name)
			}
		}
		if got := strings.Join(changed, " "); got != want {
			t.Errorf("%s changes %q, want %q", setting, got, want)
		}
	}
}

func TestNamesOfMembers(t *testing.T) {
	const text = "time: {end: 1}\nfederates: {a: {external: true, max_replicas: 2}, a-2: {external: true}}\nshared: {resources: {r: {capacity: 1, users: %q}}}"
	for name, want := range map[string]Member{"a": {0, AllReplicas}, "a-0": {0, 0}, "a-1": {0, 1}, "a-2": {1, AllReplicas}} {
		f := mustParse(t, fmt.Sprintf(text, name), Options{})
		equal(t, []any{f.Resources[0].Users[0], f.Federates[want.Federate].MemberName(want.Replica)}, []any{want, name})
	}
	for _, name := range []string{"", "a-", "a-3", "a-01", "a-+1", "a--1", "a-2-0", "0"} {
		if _, err := Parse("f.yaml", fmt.Appendf(nil, text, name), Options{}); err == nil {
			t.Errorf("%q names a member", name)
		}
	}
}
