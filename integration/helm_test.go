package integration

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"path"
	"slices"
	"strings"
	"testing"

	apps "k8s.io/api/apps/v1"
	core "k8s.io/api/core/v1"
	networking "k8s.io/api/networking/v1"
	meta "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime"
	kubejson "k8s.io/apimachinery/pkg/runtime/serializer/json"

	"github.com/tandem-sim/tandem/internal/testkit"
)

var chart = testkit.Path("charts", "tandem")

type object interface {
	runtime.Object
	meta.Object
}

// release is what the chart renders.
type release struct {
	objects []object
	notes   string
}

// helm runs Helm against a stand-in for the API server, which holds the given
// objects. So it never meets a cluster that this machine is set up for.
func helm(t *testing.T, existing []object, args ...string) *testkit.Process {
	t.Helper()
	program, err := exec.LookPath(testkit.Path(".tools", "helm"))
	if err != nil {
		if program, err = exec.LookPath("helm"); err != nil {
			testkit.Missing(t, "Helm is not built; run tools/build helm")
		}
	}
	server := httptest.NewServer(apiServer(existing))
	t.Cleanup(server.Close)
	config := testkit.WriteFile(t, "kubeconfig", fmt.Sprintf(`
current-context: test
clusters: [{name: test, cluster: {server: %q}}]
contexts: [{name: test, context: {cluster: test, namespace: plant}}]`, server.URL))
	return testkit.Start(t, []string{"KUBECONFIG=" + config, "KUBECACHEDIR=" + t.TempDir(), "HELM_KUBEAPISERVER=" + server.URL}, program, args...)
}

// apiServer answers discovery and reads, which is all that "lookup" needs.
func apiServer(existing []object) http.Handler {
	answers := map[string]any{
		"/version": map[string]string{"major": "1", "minor": "34", "gitVersion": "v1.34.0"},
		"/api":     meta.APIVersions{Versions: []string{"v1"}},
	}
	root := func(version string) string {
		if version == "v1" {
			return "/api/v1"
		}
		return "/apis/" + version
	}
	plural := func(kind string) string { return strings.Replace(strings.ToLower(kind)+"s", "policys", "policies", 1) }
	var groups meta.APIGroupList
	for version, kinds := range map[string][]string{
		"v1": {"ConfigMap", "Secret", "Service"}, "apps/v1": {"Deployment", "StatefulSet"}, "networking.k8s.io/v1": {"NetworkPolicy"},
	} {
		list := meta.APIResourceList{GroupVersion: version}
		for _, kind := range kinds {
			list.APIResources = append(list.APIResources, meta.APIResource{Name: plural(kind), Kind: kind, Namespaced: true, Verbs: []string{"get"}})
		}
		if answers[root(version)] = list; version != "v1" {
			only := meta.GroupVersionForDiscovery{GroupVersion: version, Version: "v1"}
			groups.Groups = append(groups.Groups, meta.APIGroup{Name: path.Dir(version), Versions: []meta.GroupVersionForDiscovery{only}, PreferredVersion: only})
		}
	}
	answers["/apis"] = groups
	for _, o := range existing {
		version, kind := o.GetObjectKind().GroupVersionKind().ToAPIVersionAndKind()
		answers[path.Join(root(version), "namespaces", o.GetNamespace(), plural(kind), o.GetName())] = o
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		answer, found := answers[r.URL.Path]
		if !found {
			http.NotFound(w, r)
			return
		}
		w.Header().Set("Content-Type", "application/json")
		_ = json.NewEncoder(w).Encode(answer) // Helm reports a broken answer
	})
}

func render(t *testing.T, flags ...string) release {
	t.Helper()
	return renderOver(t, release{}, "sim", flags...)
}

// renderOver renders the chart for a cluster that holds an earlier release, and checks what is true of every release.
func renderOver(t *testing.T, earlier release, name string, flags ...string) release {
	t.Helper()
	args := []string{"install", name, chart, "--dry-run=server", "--disable-openapi-validation", "--take-ownership", "--output=json", "--set=image=" + image}
	var printed struct {
		Manifest string
		Info     struct{ Notes string }
	}
	check(t, json.Unmarshal([]byte(helm(t, earlier.objects, append(args, flags...)...).Expect(0).Stdout()), &printed))

	scheme := runtime.NewScheme()
	builder := runtime.NewSchemeBuilder(core.AddToScheme, apps.AddToScheme, networking.AddToScheme)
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

func (r release) credential(t *testing.T, key string) string {
	t.Helper()
	return string(named[*core.Secret](t, r, "sim-credentials").Data[key])
}
