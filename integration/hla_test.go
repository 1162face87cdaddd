package integration

import (
	"slices"
	"strings"
	"testing"

	core "k8s.io/api/core/v1"
	networking "k8s.io/api/networking/v1"
)

func TestTheChartServesAnHLAFederate(t *testing.T) {
	t.Parallel()
	flags := []string{federationFlag(t, "time: {end: 1}\nfederates: {WPL: {external: true}}"), "--set=federates.WPL.hla=true,networkPolicy.allowFrom[0].podSelector.matchLabels.app=model"}
	r := render(t, flags...)
	pod := r.pod(t, "WPL").container()
	listening := slices.DeleteFunc(pod.Args, func(arg string) bool { return !strings.HasPrefix(arg, "--hla") && !strings.HasPrefix(arg, "--listen") })
	equal(t, "where it listens", []string{"--hla=:15164"}, listening)
	equal(t, "whether it has the token", true, slices.ContainsFunc(pod.Env, func(v core.EnvVar) bool { return v.Name == "TANDEM_GATEWAY_TOKEN" }))

	services := all[*core.Service](r)
	service := services[slices.IndexFunc(services, func(s *core.Service) bool { return partName(s) == "gateway" })]
	rules := named[*networking.NetworkPolicy](t, r, "sim").Spec.Ingress
	opened := rules[len(rules)-1].Ports
	equal(t, "the ports of the pod, the Service and the policy", []int32{15164, 15164, 15164},
		[]int32{pod.Ports[1].ContainerPort, service.Spec.Ports[0].Port, opened[len(opened)-1].Port.IntVal})
	equal(t, "whether the notes name it", true, strings.Contains(r.notes, service.Name+":15164"))

	helm(t, append([]string{"template", "sim", chart, "--show-only=templates/check.yaml"}, flags...)...).Expect(0, "--hla=WPL")
	helm(t, "template", "sim", chart, "--set=federates.WPL.hla=true").Expect(1, "federates.WPL.hla is for an external federate")
}
