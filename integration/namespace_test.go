package integration

import (
	"encoding/base64"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	core "k8s.io/api/core/v1"

	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/testkit"
)

// namespace is a test's own place in the cluster that TANDEM_KUBECONFIG names. It enforces
// the restricted Pod Security Standard. The release in it is called sim.
type namespace struct {
	t    *testing.T
	name string
	env  []string
	// These are for typed: a loopback address, and the values that name images.
	host, images string
}

func newNamespace(t *testing.T) *namespace {
	t.Helper()
	t.Parallel()
	return newNamespaceAlone(t)
}

// newNamespaceAlone is for a test with so many pods that it needs the cluster to itself.
func newNamespaceAlone(t *testing.T) *namespace {
	t.Helper()
	config := os.Getenv("TANDEM_KUBECONFIG")
	if config == "" || os.Getenv("TANDEM_LOAD_IMAGE") == "" {
		testkit.Missing(t, "TANDEM_KUBECONFIG and TANDEM_LOAD_IMAGE name no cluster; see docs/kubernetes.md")
	}
	if _, err := exec.LookPath("kubectl"); err != nil {
		testkit.Missing(t, "kubectl is not installed")
	}
	_, err := os.Stat(config) // without it, kubectl would try a default address
	check(t, err)
	n := &namespace{t: t, name: "tandem-test-" + unique(), env: []string{"KUBECONFIG=" + config, "HELM_KUBEAPISERVER=", "HELM_KUBECONTEXT="}}
	n.host, n.images = ownLoopback(), "image="+image
	needImage(t)
	load(t, image)
	n.kubectl("create", "namespace", n.name).Expect(0)
	t.Cleanup(func() {
		if t.Failed() {
			t.Log(n.afterwards("get", "pods", "--output=wide"), n.afterwards("logs", "--selector=app.kubernetes.io/name=tandem", "--prefix", "--tail=12", "--ignore-errors"))
		}
		n.afterwards("delete", "namespace", n.name, "--wait=false")
	})
	n.kubectl("label", "namespace", n.name, "pod-security.kubernetes.io/enforce=restricted").Expect(0)
	return n
}

var loaded sync.Map

func load(t *testing.T, image string) {
	t.Helper()
	once, _ := loaded.LoadOrStore(image, sync.OnceValue(func() error {
		return execute(append(strings.Fields(os.Getenv("TANDEM_LOAD_IMAGE")), image)...)
	}))
	check(t, once.(func() error)())
}

// imageWith gives the cluster an image that has a program of this machine, besides tandem.
func imageWith(t *testing.T, entrypoint, program string, paths ...string) string {
	t.Helper()
	name := "tandem-test-" + filepath.Base(program) + ":" + tag
	build(t, name, append([]string{"testdata/image-with.sh", name, image, entrypoint, program}, paths...)...)
	load(t, name)
	return name
}

// pythonImage has this machine's Python and SimPy.
func pythonImage(t *testing.T) string {
	t.Helper()
	const needs = `import os, sys, sysconfig, simpy
print(sys.executable, sysconfig.get_path("stdlib"))
for module in list(sys.modules.values()):
    if "-packages" in (getattr(module, "__file__", None) or "") and "." not in module.__name__:
        print(*getattr(module, "__path__", [module.__file__]))
print(*__import__("glob").glob(os.path.dirname(simpy.__file__) + "-*-info"))`
	paths := strings.Fields(testkit.Start(t, testkit.Python(t), "sh", "-c", `python3 -c "$0"`, needs).Expect(0).Stdout())
	return imageWith(t, "tandem", paths[0], paths[1:]...)
}

func (n *namespace) kubectl(args ...string) *testkit.Process {
	n.t.Helper()
	return testkit.Start(n.t, n.env, "kubectl", append([]string{"--namespace", n.name}, args...)...)
}

// afterwards is kubectl for a test that has ended.
func (n *namespace) afterwards(args ...string) string {
	command := exec.Command("kubectl", append([]string{"--namespace", n.name}, args...)...)
	command.Env = append(os.Environ(), n.env...)
	said, _ := command.CombinedOutput()
	return string(said)
}

func (n *namespace) helm(args ...string) *testkit.Process {
	n.t.Helper()
	return testkit.Start(n.t, n.env, helmProgram(n.t), append([]string{"--namespace", n.name}, args...)...)
}

// install also upgrades.
func (n *namespace) install(chart string, flags ...string) *testkit.Process {
	n.t.Helper()
	return n.helm(append([]string{"upgrade", "sim", chart, "--install", "--wait", "--set=image=" + image}, flags...)...)
}

// fromNotes runs the line of the notes that has a text, in a shell in a folder.
func (n *namespace) fromNotes(text, more, dir string) *testkit.Process {
	n.t.Helper()
	notes := n.helm("get", "notes", "sim").Expect(0).Stdout()
	line := regexp.MustCompile(`(?m)^  .*` + regexp.QuoteMeta(text) + `.*`).FindString(notes)
	if line == "" {
		n.t.Fatalf("the notes have no command with %q:\n%s", text, notes)
	}
	path := "PATH=" + filepath.Dir(helmProgram(n.t)) + string(os.PathListSeparator) + os.Getenv("PATH")
	return testkit.Start(n.t, append(n.env, path), "sh", "-c", `cd "$0" && `+line+" "+more, dir)
}

// typed runs a command of the manual in a folder. It goes to this namespace and gets the test's images, and a port that it forwards is on n.host.
func (n *namespace) typed(dir, command string) *testkit.Process {
	n.t.Helper()
	const own = `helm() { [ "$1" != install ] || set -- "$@" --set "$IMAGES"; exec "$HELM" --namespace "$NAMESPACE" "$@"; }
kubectl() { [ "$1" != port-forward ] || set -- "$@" --address "$HOST"; exec env kubectl --namespace "$NAMESPACE" "$@"; }
set -o pipefail; cd "$0"; [ -e charts ] || ln -s "$CHARTS" charts
`
	env := []string{"HELM=" + helmProgram(n.t), "NAMESPACE=" + n.name, "HOST=" + n.host, "IMAGES=" + n.images, "CHARTS=" + testkit.Path("charts")}
	return testkit.Start(n.t, slices.Concat(n.env, env), "bash", "-c", own+command, dir)
}

// forward returns an address on loopback that lasts as long as the pod.
func (n *namespace) forward(target, port string) string {
	n.t.Helper()
	return n.kubectl("port-forward", "--address=127.0.0.1", target, ":"+port).Await(`Forwarding from (\S+)`)
}

func (n *namespace) secret(key string) string {
	n.t.Helper()
	value, err := base64.StdEncoding.DecodeString(n.kubectl("get", "secret", "sim-credentials", "--output=jsonpath={.data."+key+"}").Expect(0).Stdout())
	check(n.t, err)
	return string(value)
}

func selector(part string) string {
	if slices.Contains([]string{"broker", "timecoord", "sharedstate", "monitor", "scaler", "worker"}, part) {
		return "--selector=app.kubernetes.io/instance=sim,app.kubernetes.io/component=" + part
	}
	return "--selector=app.kubernetes.io/instance=sim,tandem/federate=" + part
}

// pods leaves out those that are going.
func (n *namespace) pods(part string) []core.Pod {
	n.t.Helper()
	var list core.PodList
	check(n.t, json.Unmarshal([]byte(n.kubectl("get", "pods", selector(part), "--output=json").Expect(0).Stdout()), &list))
	return slices.DeleteFunc(list.Items, func(p core.Pod) bool { return p.DeletionTimestamp != nil })
}

func (n *namespace) uids(part string) (uids []string) {
	n.t.Helper()
	for _, pod := range n.pods(part) {
		uids = append(uids, string(pod.UID))
	}
	return uids
}

func (n *namespace) awaitReady(part string, count int) (pods []core.Pod) {
	n.t.Helper()
	testkit.Eventually(n.t, "the pods of "+part+" are ready", func() bool {
		pods = n.pods(part)
		return len(pods) == count && !slices.ContainsFunc(pods, func(p core.Pod) bool {
			return len(p.Status.ContainerStatuses) == 0 || !p.Status.ContainerStatuses[0].Ready
		})
	})
	return pods
}

func (n *namespace) runID() string { return n.pods("timecoord")[0].Labels["tandem/run"] }

// tandem runs a command where it has the broker and its credentials.
func (n *namespace) tandem(args ...string) *testkit.Process {
	n.t.Helper()
	return n.kubectl(append([]string{"exec", "service/sim-monitor", "--", "tandem"}, args...)...)
}

func (n *namespace) awaitStatus(what string, holds func(*host.Status) bool) {
	n.t.Helper()
	testkit.Eventually(n.t, what, func() bool {
		var statuses []*host.Status // it takes a second, which leaves the processors to the cluster
		p := n.tandem("status", "--json")
		return p.Wait() == 0 && json.Unmarshal([]byte(p.Stdout()), &statuses) == nil && len(statuses) == 1 && holds(statuses[0])
	})
}

// outcome waits for the end and fetches the results, as the notes say.
func (n *namespace) outcome() testkit.Outcome {
	n.t.Helper()
	dir := n.t.TempDir()
	n.fromNotes(" test sim", "", dir).Expect(0, "Succeeded")
	n.fromNotes("tandem results", "", dir).Expect(0)
	return testkit.ReadOutcome(n.t, dir)
}
