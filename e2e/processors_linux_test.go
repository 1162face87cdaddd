package e2e

import (
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/core/record"
	"github.com/tandem-sim/tandem/internal/observe/results"
	"github.com/tandem-sim/tandem/internal/testkit"
)

var processorsFile = testkit.Path("testdata", "processors", "federation.yaml")

// processor starts the tandem command.
type processor func(t *testing.T, args ...string) *testkit.Process

func native(env ...string) processor {
	return func(t *testing.T, args ...string) *testkit.Process {
		return testkit.Start(t, env, testkit.Build(t, "./cmd/tandem"), args...)
	}
}

// goForArm64 leaves optimisation on, as what is fused depends on it.
func goForArm64(t *testing.T, args ...string) string {
	t.Helper()
	testkit.Build(t, "./cmd/tandem") // ties a cached pass to the sources
	cmd := exec.Command("go", args...)
	cmd.Dir, cmd.Env = testkit.Path(), append(os.Environ(), "GOARCH=arm64", "CGO_ENABLED=0")
	output, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("go %v: %v\n%.4000s", args, err, output)
	}
	return string(output)
}

func emulatedArm64(t *testing.T) processor {
	qemu, err := exec.LookPath("qemu-aarch64")
	if err != nil {
		testkit.Missing(t, "qemu-aarch64 is not installed; Debian has it in qemu-user")
	}
	program := filepath.Join(t.TempDir(), "tandem")
	goForArm64(t, "run", "-exec", "cp", "./cmd/tandem", program)
	return func(t *testing.T, args ...string) *testkit.Process {
		return testkit.Start(t, nil, qemu, append([]string{program}, args...)...)
	}
}

// asReleased compares an output folder with a pinned one, which has only the hash of its large entities.csv.
func asReleased(t *testing.T, pinned, out string) {
	t.Helper()
	want, got := testkit.ReadOutcome(t, filepath.Join(filepath.Dir(processorsFile), pinned)), testkit.ReadOutcome(t, out)
	got.Entities = fmt.Sprintf("sha256\n%x\n", sha256.Sum256([]byte(got.Entities)))
	// These figures are newer than the pinned ones.
	for i := range got.Links {
		got.Links[i].InTransit = 0
	}
	if all := got.Replications; all != nil {
		all.Statistics = slices.DeleteFunc(all.Statistics, func(s record.Item[results.Interval]) bool { return strings.HasPrefix(s.Name, "totals.") })
	}
	same(t, want, got)
}

func checkOutcomes(t *testing.T, tandem processor) {
	one, many := t.TempDir(), t.TempDir()
	tandem(t, "run", processorsFile, "--mode", "sequential", "--out", one).Expect(0)
	asReleased(t, "one", one)

	tandem(t, "run", processorsFile, "--replications", "12", "--set", "time.end=100", "--out", many).Expect(0)
	// The intervals are compared together with the last seed's rows.
	if err := os.Rename(filepath.Join(many, "seed-12", "entities.csv"), filepath.Join(many, "entities.csv")); err != nil {
		t.Fatal(err)
	}
	asReleased(t, "replications", many)
}

func checkResume(t *testing.T, before, after processor) {
	store, out := t.TempDir(), t.TempDir()
	args := []string{"run", processorsFile, "--set", "time.end=1000", "--mode", "embedded", "--store", store, "--out", out}
	first := before(t, append(args, "--set=time.pace=100")...)
	testkit.Eventually(t, "the journal has grown", func() bool { return first.Exited() || bytesUnder(store) > 30_000 })
	first.Kill()
	after(t, args...).Expect(0, "Draw is running again from its journal")
	asReleased(t, "short", out)
}

func TestThisProcessorGivesTheReleasedOutcomes(t *testing.T) {
	t.Parallel()
	checkOutcomes(t, native())
}

func TestAProcessorWithoutFMAGivesTheReleasedOutcomes(t *testing.T) {
	t.Parallel()
	if runtime.GOARCH != "amd64" {
		testkit.Missing(t, "only x86-64 can do without FMA")
	}
	without := native("GODEBUG=cpu.fma=off")
	checkOutcomes(t, without)
	checkResume(t, native(), without)
}

func TestArm64(t *testing.T) {
	t.Parallel()
	t.Run("code is portable", checkArm64Code)
	t.Run("gives the released outcomes", func(t *testing.T) {
		arm64 := emulatedArm64(t)
		checkOutcomes(t, arm64)
		checkResume(t, native(), arm64)
		checkResume(t, arm64, native())
	})
}

var (
	instruction = regexp.MustCompile(`(?m)^\t0x\w+ \d+ \((.+):(\d+)\)\t(\w+)\t(.*)$`)
	reference   = regexp.MustCompile(`(?m)^\trel .* t=R_ADDR (\S+)·f\+0$`) // to a function, from a package's variable
	fused       = regexp.MustCompile(`^FN?M(ADD|SUB)[DS]$`)
	// The compiler inlines some functions of math as calls to their assembly, such as archExp.
	inexact = regexp.MustCompile(`(?i)\bmath\.(arch)?(a?(sin|cos|tan)\w*|cbrt|erf\w*|exp\w*|l?gamma|hypot|[jy][01n]|log(1p|2|10)?|pow)\b|` +
		`math/cmplx\.|\(\*Rand\)\.(Norm|Exp)Float64|gonum\.org`)
)

// checkArm64Code finds what a run would seldom show, in all that results depend on.
func checkArm64Code(t *testing.T) {
	listing := goForArm64(t, "build", "-gcflags=-S", "./pkg/...", "./internal/base/...", "./internal/spec/...", "./internal/core/...",
		"./internal/blocks/...", "./internal/host/sequential", "./internal/host/gateway/...", "./internal/observe/results")
	var faults []string
	meant := 0
	for _, match := range instruction.FindAllStringSubmatch(listing, -1) {
		file, operation, operands := match[1], match[3], match[4]
		line, _ := strconv.Atoi(match[2])
		switch {
		case strings.Contains(operands, "(SB)") && inexact.MatchString(operands):
			faults = append(faults, fmt.Sprintf("%s:%d uses %s; use package portable", file, line, operands))
		case !fused.MatchString(operation):
		case strings.Contains(strings.Split(testkit.ReadFile(t, file), "\n")[line-1], "math.FMA("):
			meant++
		default:
			faults = append(faults, fmt.Sprintf("%s:%d fuses a product with a sum; round the product with float64()", file, line))
		}
	}
	for _, match := range reference.FindAllStringSubmatch(listing, -1) {
		if inexact.MatchString(match[1]) {
			faults = append(faults, "a variable holds "+match[1]+"; use package portable")
		}
	}
	if meant == 0 {
		t.Error("the listing does not show even the fused operations of portable.Exp")
	}
	slices.Sort(faults)
	for _, fault := range slices.Compact(faults) {
		t.Error(fault)
	}
}
