package e2e

import (
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/tandem-sim/tandem/internal/testkit"
)

func TestBlocksEndEachJobWhenTheirPlainSimPyTwinsDo(t *testing.T) {
	t.Parallel()
	const jobs = 1000
	random, table, at := rand.New(rand.NewPCG(1, 2)), "time,n,work\n", 0
	for n := range jobs {
		at += 1 + random.IntN(2_400_000)
		table += fmt.Sprintf("%d,%d,%d\n", at, n, 1+random.IntN(1_700_000))
	}
	const desk = "{type: activity, time: =2 * entity.work, to: Done}"
	for twin, blocks := range map[string]string{
		"shortest": "Q: {type: queue, to: {shortest: [A, B]}}, A: {type: queue, to: X}, B: {type: queue, to: Y}, X: " + desk + ", Y: " + desk,
		"staff":    "Q: {type: queue, to: W}, W: {type: activity, time: =2 * entity.work, servers: {schedule: {0: 3, 10e6: 2, 15e6: 1, 26e6: 0}, repeat: 30e6}, to: Done}",
		"breaks":   "Q: {type: queue, to: W}, W: {type: activity, time: =entity.work, breaks: {after: 7e6, for: 1.5e6}, to: Done}",
		"batch": "Q: {type: batch, size: 4, timeout: 3e6, to: Car}, Car: {type: activity, servers: unlimited, time: 5e6, to: S}, S: {type: separate, to: W}, " +
			"W: {type: activity, servers: unlimited, time: =entity.work, to: Done}",
		"held": "Q: {type: seize, uses: {room: 1}, to: N}, N: {type: activity, servers: unlimited, uses: {nurse: 1}, time: =entity.work, to: W}, " +
			"W: {type: activity, servers: unlimited, time: 900001, to: R}, R: {type: release, to: Done}",
	} {
		t.Run(twin, func(t *testing.T) {
			file := testkit.WriteFile(t, "shop.yaml", `{time: {end: 2e9, ticks_per_unit: 1}, entities: {job: {n: int, work: int}}, federates: {F: {
  resources: {room: 2, nurse: 1}, blocks: {New: {type: source, entity: job, table: jobs.csv, to: Q}, Done: {type: sink}, `+blocks+`}}}}`)
			writeBeside(t, file, "jobs.csv", table)
			ends := testkit.Start(t, testkit.Python(t), "env", "python3", testkit.Path("e2e/testdata/simpy/twins.py"), twin, strings.Replace(file, "shop.yaml", "jobs.csv", 1)).Expect(0).Stdout()
			var got []string
			for _, row := range orPanic(csv.NewReader(strings.NewReader(testkit.Run(t, file).Entities)).ReadAll())[1:] {
				got = append(got, row[5]+" "+row[2]+"\n")
			}
			slices.Sort(got)
			if diff := cmp.Diff(slices.Sorted(strings.Lines(ends)), got); diff != "" || len(got) != jobs {
				t.Errorf("%d jobs ended (-SimPy +blocks):\n%.1000s", len(got), diff)
			}
		})
	}
}
