package integration

import (
	"encoding/json"
	"os/exec"
	"slices"
	"strings"
	"testing"

	apps "k8s.io/api/apps/v1"
	core "k8s.io/api/core/v1"
	networking "k8s.io/api/networking/v1"
	policy "k8s.io/api/policy/v1"
	rbac "k8s.io/api/rbac/v1"
	meta "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime"
	kubejson "k8s.io/apimachinery/pkg/runtime/serializer/json"

	"github.com/tandem-sim/tandem/internal/testkit"
)

var chart, releasedChart = testkit.Path("charts", "tandem"), testkit.Path("testdata", "released", "tandem-0.1.0.tgz")

type object interface {
	runtime.Object
	meta.Object
}

// release is what the chart renders.
type release struct {
	objects []object
	notes   string
}

func helmProgram(t *testing.T) string {
	t.Helper()
	program, err := exec.LookPath(testkit.Path(".tools", "helm"))
	if err != nil {
		if program, err = exec.LookPath("helm"); err != nil {
			testkit.Missing(t, "Helm is not built; run tools/build helm")
		}
	}
	return program
}

// helm is for commands that need no cluster. It is given none, so it never meets one that this machine is set up for.
func helm(t *testing.T, args ...string) *testkit.Process {
	t.Helper()
	return testkit.Start(t, []string{"KUBECONFIG=" + testkit.WriteFile(t, "kubeconfig", ""), "HELM_NAMESPACE=plant"}, helmProgram(t), args...)
}

func render(t *testing.T, flags ...string) release {
	t.Helper()
	return renderAs(t, "sim", chart, flags...)
}

// renderAs also checks what is true of every release.
func renderAs(t *testing.T, name, chart string, flags ...string) release {
	t.Helper()
	args := []string{"install", name, chart, "--dry-run=client", "--output=json", "--set=image=" + image}
	var printed struct {
		Manifest string
		Info     struct{ Notes string }
	}
	check(t, json.Unmarshal([]byte(helm(t, append(args, flags...)...).Expect(0).Stdout()), &printed))

	scheme := runtime.NewScheme()
	builder := runtime.NewSchemeBuilder(core.AddToScheme, apps.AddToScheme, networking.AddToScheme, policy.AddToScheme, rbac.AddToScheme)
	check(t, builder.AddToScheme(scheme))
	strict := kubejson.NewSerializerWithOptions(kubejson.DefaultMetaFactory, scheme, scheme, kubejson.SerializerOptions{Yaml: true, Strict: true})
	r := release{notes: printed.Info.Notes}
	for _, document := range strings.Split("\n"+printed.Manifest, "\n---\n")[1:] {
		decoded, _, err := strict.Decode([]byte(document), nil, nil)
		if err != nil {
			t.Fatalf("%v in:\n%s", err, document)
		}
		r.objects = append(r.objects, decoded.(object))
	}
	r.validate(t)
	return r
}

func all[T object](r release) (found []T) {
	for _, o := range r.objects {
		if typed, ok := o.(T); ok {
			found = append(found, typed)
		}
	}
	return found
}

func named[T object](t *testing.T, r release, name string) T {
	t.Helper()
	objects := all[T](r)
	i := slices.IndexFunc(objects, func(o T) bool { return o.GetName() == name })
	if i < 0 {
		t.Fatalf("the release has no %T called %s", *new(T), name)
	}
	return objects[i]
}

// partName is a federate's name, or for anything else its component.
func partName(o meta.Object) string {
	if federate, ok := o.GetLabels()["tandem/federate"]; ok {
		return federate
	}
	return o.GetLabels()["app.kubernetes.io/component"]
}

func (r release) parts() map[string]*apps.StatefulSet {
	parts := map[string]*apps.StatefulSet{}
	for _, set := range all[*apps.StatefulSet](r) {
		parts[partName(set)] = set
	}
	return parts
}

func (r release) runID() string { return r.parts()["timecoord"].Labels["tandem/run"] }
