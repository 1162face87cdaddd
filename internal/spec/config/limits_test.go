package config

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/spec/decode"
	"github.com/tandem-sim/tandem/internal/spec/yamlfile"
)

const smallest = "time: {end: 1}\nfederates: {A: {external: true}}\n"

// numbered repeats a format that has one %d.
func numbered(format string, n int) string {
	var text strings.Builder
	for i := range n {
		fmt.Fprintf(&text, format, i)
	}
	return text.String()
}

func TestLimits(t *testing.T) {
	for _, limit := range []struct {
		most int
		file func(n int) string
		want string
	}{
		{maxFederates, func(n int) string { return "time: {end: 1}\nfederates:\n" + numbered("  f%d: {external: true}\n", n) }, "federates than the limit of 10000"},
		{maxFederates, func(n int) string {
			return fmt.Sprintf("time: {end: 1}\nfederates: {A: {external: true}, B: {external: true, max_replicas: %d}}", n-1)
		}, "federates than the limit of 10000"},
		{maxEntityTypes, func(n int) string { return smallest + "entities:\n" + numbered("  e%d:\n", n) }, "entities than the limit of 1000"},
		{maxAttributes, func(n int) string { return smallest + "entities: {e: {" + numbered("a%d: int, ", n) + "}}" }, "attributes than the limit of 1000"},
		{10_000, func(n int) string {
			return "time: {end: 1}\nfederates: {A: {blocks: {" + numbered("b%d: {type: sink}, ", n) + "}}}"
		}, "blocks than the limit of 10000"},
		{decode.MaxNameLength, func(n int) string {
			return "time: {end: 1}\nfederates: {" + strings.Repeat("a", n-2) + ": {external: true, replicas: 2}}"
		}, "longer than the limit of 128"},
		{2000, func(n int) string {
			return fmt.Sprintf("time: {end: 1}\nfederates: {A: {external: true, replicas: %d}}\nshared: {events: {e: {senders: A, receivers: A}}}", n)
		}, "a sender and a receiver than the limit of 4000000"},
		{1_000_000_000, func(n int) string {
			return smallest + fmt.Sprintf("shared: {resources: {r: {capacity: %d, users: A}}}", n)
		}, "above the limit of 1000000000"},
		{maxMicrosteps, func(n int) string { return strings.Replace(smallest, "}", fmt.Sprintf(", max_microsteps: %d}", n), 1) }, "above the limit of 1000000000"},
		{maxTicksPerUnit, func(n int) string { return strings.Replace(smallest, "}", fmt.Sprintf(", ticks_per_unit: %d}", n), 1) }, "above the limit of 1000000000000000"},
		{1 << 42, func(n int) string {
			return strings.Replace(smallest, "1", fmt.Sprintf("%d, ticks_per_unit: 1048576", n), 1)
		}, "beyond the limit of 2^62 ticks"},
	} {
		t.Run(limit.want, func(t *testing.T) {
			if _, err := Parse("f.yaml", []byte(limit.file(limit.most)), Options{}); err != nil {
				t.Errorf("at the limit: %v", err)
			}
			f, err := Parse("f.yaml", []byte(limit.file(limit.most+1)), Options{})
			if got := report(t, f, err); err == nil || strings.Count(got, "\n") != 1 || !strings.Contains(got, limit.want) {
				t.Errorf("past the limit: %.500s", got)
			}
		})
	}
}

func TestEachUseOfAModelFileCounts(t *testing.T) {
	folder := t.TempDir()
	model := "blocks: {Done: {type: sink}}\nx-ballast: [" + strings.Repeat("0, ", yamlfile.MaxValues/100) + "]"
	if err := os.WriteFile(filepath.Join(folder, "m.yaml"), []byte(model), 0o644); err != nil {
		t.Fatal(err)
	}
	f, err := Parse(filepath.Join(folder, "f.yaml"), []byte("time: {end: 1}\nfederates:\n"+numbered("  f%d: {model: m.yaml}\n", 200)), Options{})
	if got := report(t, f, err); strings.Count(got, "\n") != 1 || !strings.Contains(got, "f.yaml:102:16: there are more values than the limit") {
		t.Errorf("got %.500s", got)
	}
}

// BenchmarkParse shows whether time grows in proportion to a file's size.
func BenchmarkParse(b *testing.B) {
	for _, n := range []int{500, 5000} {
		text := []byte("time: {end: 1}\nentities: {e: {n: int}}\nfederates:\n" + numbered(`  f%d:
    blocks:
      Make: {type: source, entity: e, every: {exponential: 1}, set: {n: =count}, to: Work}
      Work: {type: activity, time: 1, to: Done}
      Done: {type: sink}
`, n))
		b.Run(fmt.Sprint(n, " federates"), func(b *testing.B) {
			b.SetBytes(int64(len(text)))
			for b.Loop() {
				if _, err := Parse("f.yaml", text, Options{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
