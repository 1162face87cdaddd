package config

import (
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/spec/blockmodel"
)

// checkOutcome requires the same outcome each time, and of an accepted file all
// that the engine relies on.
func checkOutcome(t *testing.T, text string) (accepted bool) {
	t.Helper()
	f, err := Parse(everything, []byte(text), Options{})
	again, errAgain := Parse(everything, []byte(text), Options{})
	if first := report(t, f, err); first != report(t, again, errAgain) || err != nil && (first == "" || err.Error() == "") {
		t.Fatalf("the problems are missing or vary for:\n%s", text)
	}
	if err != nil {
		return false
	}
	sound := f.End > f.Warmup && len(f.Federates) > 0 && slices.Equal(f.Fingerprint, again.Fingerprint)
	for _, link := range f.Links {
		picks := link.Pick != nil || link.PickRandom || link.To.Replica != AllReplicas || f.Federates[link.To.Federate].MaxReplicas == 1
		sound = sound && link.Entity != nil && link.Travel != nil && link.Exit != "" && link.Entry != "" && picks
	}
	for _, variable := range f.Variables {
		sound = sound && variable.Initial != nil
	}
	for _, federate := range f.Federates {
		if federate.Model == nil {
			sound = sound && (federate.External || len(federate.Command) > 0)
		} else {
			sound = sound && !slices.ContainsFunc(federate.Model.Blocks, incomplete)
		}
	}
	if !sound {
		t.Fatalf("accepted, but incomplete:\n%s", text)
	}
	return true
}

func incomplete(b *blockmodel.Block) bool {
	if slices.ContainsFunc(slices.Concat(b.Set, b.Write, b.Add), func(a blockmodel.Assignment) bool { return a.Value == nil }) {
		return true
	}
	switch stuck := len(b.Routes) == 0; b.Type {
	case blockmodel.Source:
		return stuck || b.Entity == nil || b.Every == nil && b.Rate == nil && b.Table == nil && b.Event == ""
	case blockmodel.Activity:
		return stuck || b.Time == nil || b.Capacity < 1
	case blockmodel.Assemble:
		return stuck || b.Time == nil || b.Entity == nil || len(b.Needs) == 0
	case blockmodel.Entry:
		return stuck
	}
	return b.Type == 0
}

func TestDamagedFiles(t *testing.T) {
	pieces := regexp.MustCompile(`\w+|\{[^{}]*\}|\s+|.`)
	oddities := append(strings.Fields(`{ } [ ] {} [] , : - ? & * ! | > " ' \ # % @ = == ~ &a *a <<: !!str --- ... -1 0 1e999 é "\u12 =shared.x`), "", "\n", "\t", "\x00")
	random := rand.New(rand.NewPCG(1, 2))
	accepted := 0
	for _, path := range cases(t) {
		original := pieces.FindAllString(read(t, path), -1)
		for range 300 {
			damaged := slices.Clone(original)
			for range 1 + random.IntN(3) {
				from := [][]string{original, oddities}[random.IntN(2)]
				damaged[random.IntN(len(damaged))] = from[random.IntN(len(from))]
			}
			if checkOutcome(t, strings.Join(damaged, "")) {
				accepted++
			}
		}
	}
	if accepted == 0 {
		t.Error("no damaged file was accepted, so completeness went unchecked")
	}
}

func FuzzParse(f *testing.F) {
	for _, path := range cases(f) {
		f.Add(read(f, path))
	}
	f.Fuzz(func(t *testing.T, text string) { checkOutcome(t, text) })
}
