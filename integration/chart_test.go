package integration

import (
	"cmp"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	gocmp "github.com/google/go-cmp/cmp"
	apps "k8s.io/api/apps/v1"
	core "k8s.io/api/core/v1"
	networking "k8s.io/api/networking/v1"

	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/internal/testkit"
)

const noScaler = "--set=scaler.enabled=false"

func equal[T any](t *testing.T, what string, want, got T) {
	t.Helper()
	if diff := gocmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func (r release) pod(t *testing.T, part string) pod { return pod{t, r, r.parts()[part]} }

func federationFlag(t *testing.T, text string) string {
	return "--set-file=federation=" + testkit.WriteFile(t, "federation.yaml", text)
}

func TestTheChartPassesLint(t *testing.T) {
	t.Parallel()
	for _, flags := range [][]string{nil, depot("--set=broker.replicas=3,jaeger.enabled=true")} {
		helm(t, append([]string{"lint", "--strict", chart}, flags...)...).Expect(0, "0 chart(s) failed")
	}
}

func TestWithNoValuesTheChartHasTheBicycleFactory(t *testing.T) {
	t.Parallel()
	r := render(t)
	equal(t, "the parts", []string{"BAL", "FPL", "WPL", "broker", "monitor", "timecoord"}, slices.Sorted(maps.Keys(r.parts())))
	equal(t, "the file", testkit.ReadFile(t, example("bicycle")), string(r.pod(t, "BAL").files("federation")["federation.yaml"]))
}

// checkRoster compares the pods with the federates that Tandem itself finds in the file.
// A scaler would make some of them later, so the release must have none.
func checkRoster(t *testing.T, r release, file string, overrides ...string) {
	t.Helper()
	var want, got []string
	p := testkit.Load(t, file, overrides...)
	for _, node := range p.Nodes {
		if node.Kind == plan.Federate && node.Replica < max(1, p.Federates[node.Index].Replicas+len(p.Federates[node.Index].JoinsAt)) {
			want = append(want, node.Name)
		}
	}
	for _, set := range all[*apps.StatefulSet](r) {
		for index := range *cmp.Or(set.Spec.Replicas, new(int32(1))) {
			for _, arg := range (pod{t, r, set}).container().Args {
				if name, ok := strings.CutPrefix(arg, "--name="); ok {
					group, err := p.ParseGroup(strings.Replace(name, "$(REPLICA_INDEX)", fmt.Sprint(index), 1))
					check(t, err)
					for _, node := range group {
						got = append(got, node.Name)
					}
				}
			}
		}
	}
	equal(t, "the federates of "+file, slices.Sorted(slices.Values(want)), slices.Sorted(slices.Values(got)))
	equal(t, "whether there is shared state", len(p.Resources)+len(p.Variables) > 0, r.parts()["sharedstate"] != nil)
}

func TestEveryExampleGetsAPodForEachFederate(t *testing.T) {
	t.Parallel()
	files, _ := filepath.Glob(example("*"))
	if len(files) == 0 {
		t.Fatal("there are no examples")
	}
	for _, file := range files {
		checkRoster(t, render(t, "--set-file=federation="+file, noScaler), file)
	}
}

func TestGroupsShareAPodAndLeaveTheRunAsItIs(t *testing.T) {
	t.Parallel()
	file := example("blood-supply")
	r := render(t, "--set-file=federation="+file, "--set=federates.hospital.replicasPerPod=105,federates.centre.group=Depots")
	checkRoster(t, r, file)
	equal(t, "the StatefulSets", 3+4+1, len(all[*apps.StatefulSet](r)))
	equal(t, "the run", render(t, "--set-file=federation="+file).runID(), r.runID())

	const line = "--set=federates.BAL.group=line,federates.WPL.group=line"
	checkRoster(t, render(t, line), example("bicycle"))
	for want, flags := range map[string][]string{
		"WPL has another image than those before it": {line, "--set=federates.BAL.image=a,federates.WPL.image=b"},
		"Brake is external":                          depot("--set=federates.Brake.group=a"),
		"Late_Reader can be scaled":                  depot("--set=federates.Late_Reader.replicasPerPod=2"),
		"has both group and replicasPerPod":          {line, "--set=federates.BAL.replicasPerPod=2"},
	} {
		helm(t, append([]string{"template", "sim", chart}, flags...)...).Expect(1, want)
	}
}

func TestAnyFederateNamesGiveValidObjects(t *testing.T) {
	t.Parallel()
	long := strings.Repeat("Long_", 25)
	text := "\ufeffx-model: &m {external: true}\r\nx-odd: [.inf, -.INF]\r\ntime: {end: 1}\r\nfederates:\r\n"
	for _, name := range []string{
		"No", "Off", "On", "y", "true", "010", "8", "1e3", "1_000", "0x1F", "2026-01-01", `"yes"`, "_", "-a-",
		"press", "Press", "a_b", "a-b", "monitor", "broker", "Error", long + "a", long + "b",
	} {
		text += "  " + name + ": *m\r\n"
	}
	text += "  N: {<<: *m, replicas: 010, max_replicas: 12, joins_at: {10: 0.5}}\r\n"
	file := testkit.WriteFile(t, "federation.yaml", text)
	checkRoster(t, renderAs(t, "9."+strings.Repeat("long", 12), chart, "--set-file=federation="+file, noScaler), file)
}

func TestOverridesSetTheNumberOfPods(t *testing.T) {
	t.Parallel()
	const text = `{"time": {"end": 9}, "federates": {"a": {"external": true, "max_replicas": 9}, "b": {"external": true}}}`
	file := testkit.WriteFile(t, "federation.json", text)
	overrides := []string{"federates.a.replicas=2", "federates.a.joins_at={2: 1}", "federates.a.joins_at.2=3", "federates.a.joins_at.3=4", "federates.b.replicas=3"}
	values := testkit.WriteFile(t, "values.yaml", "overrides: ['"+strings.Join(overrides, "', '")+"']")
	checkRoster(t, render(t, "--set-file=federation="+file, "--values", values, noScaler), file, overrides...)
}

func TestFilesArriveUnchangedAndPrivateOnesOnlyInTheirOwnPod(t *testing.T) {
	t.Parallel()
	r := render(t, depot()...)
	for part := range r.parts() {
		if part == "broker" {
			continue
		}
		want := map[string][]byte{}
		for _, path := range []string{"federation.yaml", "tables/orders.csv", "models/private.yaml"} {
			if part == "No" || path != "models/private.yaml" {
				want[path] = []byte(testkit.ReadFile(t, "testdata/depot/"+path))
			}
		}
		equal(t, "the files of "+part, want, r.pod(t, part).files("federation"))
	}
	public := 0
	for _, configMap := range all[*core.ConfigMap](r) {
		public += len(configMap.BinaryData)
	}
	equal(t, "the number of public files", 2, public)
}

func TestWhateverDefinesARunStartsANewOne(t *testing.T) {
	t.Parallel()
	first := render(t, depot()...)
	seen := map[string]string{first.runID(): "no change"}
	table := testkit.ReadFile(t, "testdata/depot/tables/orders.csv")
	for _, change := range []string{
		federationFlag(t, testkit.ReadFile(t, depotFile)+"seed: 2"),
		"--set-file=files.tables/orders.csv=" + testkit.WriteFile(t, "orders.csv", strings.Replace(table, "\xfc", "\xf6", 1)),
		"--set-file=federates.No.privateFiles.models/private.yaml=" + testkit.WriteFile(t, "model.yaml", "blocks: {}"),
		"--set=overrides={seed=2}", "--set=attempt=2", "--set=image=other", "--set=federates.No.image=other", "--set=broker.replicas=3",
	} {
		r := render(t, depot(change)...)
		if other, taken := seen[r.runID()]; taken || r.parts()["No"].Name == first.parts()["No"].Name {
			t.Errorf("%s gives the run or the pods of %q", change, other)
		}
		seen[r.runID()] = change
	}
	kept := render(t, depot("--set=jaeger.enabled=true,federates.No.resources.requests.memory=1Gi")...)
	equal(t, "the run, with other resources and tracing", first.runID(), kept.runID())
}

func TestRunsAndGatewaysKeepTheirNames(t *testing.T) {
	t.Parallel()
	gateway := func(r release) string {
		services := all[*core.Service](r)
		return services[slices.IndexFunc(services, func(s *core.Service) bool { return partName(s) == "gateway" })].Name
	}
	released, today := renderAs(t, "sim", releasedChart, depot()...), render(t, depot()...)
	equal(t, "the run", released.runID(), today.runID())
	equal(t, "the default run", renderAs(t, "sim", releasedChart).runID(), render(t).runID())
	equal(t, "the gateway of another run", gateway(released), gateway(render(t, depot("--set=attempt=2")...)))
	equal(t, "the run, with another interval", today.runID(), render(t, depot("--set=checkpointEvery=5m")...).runID())
	equal(t, "the run, when it is held", today.runID(), render(t, depot("--set=hold=true")...).runID())
}

func TestResourcesReachTheBroker(t *testing.T) {
	t.Parallel()
	for set, want := range map[string]string{
		"attempt=1":                     "128Mi 0",
		"resources.limits.memory=64Mi":  "32Mi 64Mi",
		"resources.requests.memory=1Gi": "1Gi 0",
		"broker.resources.limits.memory=2Gi,resources.requests.memory=1Gi": "128Mi 2Gi",
	} {
		got := render(t, "--set="+set).pod(t, "broker").container().Resources
		equal(t, "the broker's memory with "+set, want, fmt.Sprint(got.Requests.Memory(), got.Limits.Memory()))
	}
}

func TestThePodMonitorIsThereOnlyIfAskedFor(t *testing.T) {
	t.Parallel()
	only := []string{"template", "sim", chart, "--show-only=templates/podmonitor.yaml"}
	helm(t, only...).Expect(1, "could not find template")
	helm(t, append(only, "--set=podMonitor.enabled=true,podMonitor.labels.release=prometheus")...).
		Expect(0, "kind: PodMonitor", "    release: prometheus", `      app.kubernetes.io/instance: "sim"`, "- port: metrics")
}

func TestAnExistingBrokerAndEachFederatesSettings(t *testing.T) {
	t.Parallel()
	r := render(t, depot("--values", testkit.WriteFile(t, "values.yaml", `
broker: {url: "tls://nats.example:4222"}
credentialsSecret: mine
networkPolicy: {enabled: false}
extraEnv: [{name: NATS_CA, value: /tls/ca.pem}]
extraVolumes: [{name: tls, secret: {secretName: tls}}]
extraVolumeMounts: [{name: tls, mountPath: /tls}]
federates:
  Brake: {deploy: false}
  Late_Reader: {image: "reader:2", env: [{name: MODE, value: fast}], privateSecret: theirs, resources: {requests: {memory: 3Gi}},
    nodeSelector: {gpu: large}, tolerations: [], affinity: {nodeAffinity: {}}}
nodeSelector: {disk: ssd}
tolerations: [{key: spot, operator: Exists}]`))...)
	equal(t, "the parts", []string{"Late_Reader", "No", "monitor", "sharedstate", "timecoord"}, slices.Sorted(maps.Keys(r.parts())))
	equal(t, "the Secrets and policies", 1, len(all[*core.Secret](r))+len(all[*networking.NetworkPolicy](r)))

	theirs := &core.Secret{Data: map[string][]byte{"key.csv": []byte("k")}}
	theirs.Name = "theirs"
	r.objects = append(r.objects, theirs)
	reader := r.pod(t, "Late_Reader")
	equal(t, "the environment", map[string]string{
		"NATS_URL": "tls://nats.example:4222", "NATS_TOKEN": "mine", "NATS_USER": "mine", "NATS_PASSWORD": "mine",
		"NATS_CA": "/tls/ca.pem", "REPLICA_INDEX": "metadata.labels['apps.kubernetes.io/pod-index']", "MODE": "fast",
	}, reader.env())
	equal(t, "the private file", "k", string(reader.files("federation")["key.csv"]))
	equal(t, "the extra volume", "tls", reader.volume(reader.container().VolumeMounts[2].Name).Secret.SecretName)
	requests := reader.container().Resources.Requests
	equal(t, "the memory", "3Gi", requests.Memory().String())
	equal(t, "the images", []string{"reader:2", image}, []string{reader.container().Image, r.pod(t, "No").container().Image})
	for part, want := range map[string]string{"Late_Reader": "map[gpu:large] 0 true", "No": "map[disk:ssd] 1 false"} {
		spec := r.parts()[part].Spec.Template.Spec
		equal(t, "the placing of "+part, want, fmt.Sprint(spec.NodeSelector, len(spec.Tolerations), spec.Affinity != nil))
	}
}

func TestSettingsForEveryPodAndForEachService(t *testing.T) {
	t.Parallel()
	r := render(t, depot("--values", testkit.WriteFile(t, "values.yaml", `
imagePullPolicy: Never
imagePullSecrets: [{name: registry}]
podAnnotations: {team: blue}
nodeSelector: {disk: ssd}
tolerations: [{key: spot, operator: Exists}]
podSecurityContext: {fsGroup: 7}
securityContext: {runAsUser: 8}
resources: {requests: {memory: 1Mi}}
timecoord: {resources: {requests: {memory: 2Mi}}}
sharedstate: {resources: {requests: {memory: 3Mi}}}
monitor: {resources: {requests: {memory: 4Mi}}}
broker: {sync: true, resources: {requests: {memory: 5Mi}}, storage: {size: 2Gi, className: fast}}
jaeger: {enabled: true, image: "jaeger:2", resources: {requests: {memory: 6Mi}}}`))...)
	pods := map[string]core.PodTemplateSpec{"jaeger": named[*apps.Deployment](t, r, "sim-jaeger").Spec.Template}
	for name, set := range r.parts() {
		pods[name] = set.Spec.Template
	}
	for name, memory := range map[string]string{"No": "1Mi", "timecoord": "2Mi", "sharedstate": "3Mi", "monitor": "4Mi", "broker": "5Mi", "jaeger": "6Mi"} {
		spec, container := pods[name].Spec, pods[name].Spec.Containers[0]
		equal(t, "the settings of "+name, "Never [{registry}] blue ssd spot 7 8 "+memory, strings.TrimSpace(fmt.Sprintln(
			container.ImagePullPolicy, spec.ImagePullSecrets, pods[name].Annotations["team"], spec.NodeSelector["disk"], spec.Tolerations[0].Key,
			*spec.SecurityContext.FSGroup, *container.SecurityContext.RunAsUser, container.Resources.Requests.Memory())))
	}
	equal(t, "whether the broker syncs", true, slices.Contains(r.pod(t, "broker").container().Args, "--sync"))
	claim := r.parts()["broker"].Spec.VolumeClaimTemplates[0].Spec
	equal(t, "the volume and Jaeger's image", []string{"2Gi", "fast", "jaeger:2"},
		[]string{claim.Resources.Requests.Storage().String(), *claim.StorageClassName, pods["jaeger"].Spec.Containers[0].Image})
}

func TestJaegerThePolicyAndTheNotesNameWhatIsThere(t *testing.T) {
	t.Parallel()
	r := render(t, depot("--set=jaeger.enabled=true,networkPolicy.allowFrom[0].podSelector.matchLabels.app=model")...)
	equal(t, "where spans go", "http://sim-jaeger:4318", r.pod(t, "No").env()["OTEL_EXPORTER_OTLP_ENDPOINT"])
	equal(t, "Jaeger's port", 4318, named[*core.Service](t, r, "sim-jaeger").Spec.Ports[0].Port)

	policy := named[*networking.NetworkPolicy](t, r, "sim").Spec
	equal(t, "the pods under the policy", len(r.parts())+2, r.countSelected(policy.PodSelector.MatchLabels))
	open := map[int][]int{} // by how many of the release's workloads a rule admits
	for _, rule := range policy.Ingress {
		admitted := r.countSelected(rule.From[0].PodSelector.MatchLabels)
		for _, port := range rule.Ports {
			open[admitted] = append(open[admitted], port.Port.IntValue())
		}
	}
	equal(t, "the open ports", map[int][]int{len(r.parts()) + 2: {4222, 4318}, 1: {6222}, 0: {4222, 7400, 8080, 9090, 4318, 16686}}, open)

	services := all[*core.Service](r)
	for _, text := range []string{
		"-n plant port-forward service/sim-monitor 8080", "tandem results", "tandem watch 'transferEntity.>'", "service/sim-jaeger 16686",
		"tandem/federate=Late_Reader --replicas=2",
		services[slices.IndexFunc(services, func(s *core.Service) bool { return partName(s) == "gateway" })].Name + ":7400",
	} {
		if !strings.Contains(r.notes, text) {
			t.Errorf("the notes lack %q:\n%s", text, r.notes)
		}
	}
}

func TestMistakesInTheValuesAreNamed(t *testing.T) {
	t.Parallel()
	for message, flags := range map[string][]string{
		"--set-file federation=FILE":                 {"--set=federation=federation.yaml"},
		"line 2":                                     {federationFlag(t, "federates:\n  a: {")},
		"save it as UTF-8":                           {federationFlag(t, "\xff\xfea\x00")},
		`the federate "a b" is not valid`:            {federationFlag(t, "federates: {a b: {external: true}}")},
		"which has BAL, FPL, WPL":                    {"--set=federates.Bal.image=x"},
		"federates.Bal.replicas names no federate":   {"--set=overrides={federates.Bal.replicas=2}"},
		"--set-file files.models/private.yaml=FILE":  {"--set-file=federation=" + depotFile},
		"below the federation file's folder":         {`--set=files.\.\./a\.csv=x`},
		"in both files and federates.No":             depot("--set=files.models/private.yaml=x"),
		"give the file again":                        {"--is-upgrade", "--set=files.a.csv=M\uFFFDller"},
		"/broker/replicas":                           {"--set=broker.replicas=2"},
		"additional properties 'jeager' not allowed": {"--set=jeager.enabled=true"},
	} {
		helm(t, append([]string{"template", "sim", chart}, flags...)...).Expect(1, message)
	}
}
