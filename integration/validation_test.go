package integration

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	apps "k8s.io/api/apps/v1"
	core "k8s.io/api/core/v1"
	meta "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/util/validation"
)

// validate checks what an API server would, and decoding does not: names, labels and references.
func (r release) validate(t *testing.T) {
	t.Helper()
	seen := map[string]bool{}
	for _, o := range r.objects {
		title := fmt.Sprintf("%T %s", o, o.GetName())
		faults := validation.IsDNS1035Label(o.GetName())
		if _, err := labels.ValidatedSelectorFromSet(o.GetLabels()); err != nil {
			faults = append(faults, err.Error())
		}
		if seen[title] {
			faults = append(faults, "there are two")
		}
		seen[title] = true
		switch o := o.(type) {
		case *apps.StatefulSet:
			// Its pods have a label of the name and a revision, in 63 characters.
			if len(o.Name) > 52 {
				faults = append(faults, "the name is too long")
			}
			named[*core.Service](t, r, o.Spec.ServiceName)
			faults = append(faults, r.podFaults(o.Spec.Selector, o.Spec.Template)...)
		case *apps.Deployment:
			faults = append(faults, r.podFaults(o.Spec.Selector, o.Spec.Template)...)
		case *core.Service:
			selector := maps.Clone(o.Spec.Selector)
			delete(selector, apps.PodIndexLabel)
			if r.countSelected(selector) == 0 {
				faults = append(faults, "it selects no pod")
			}
		case *core.ConfigMap:
			for key := range o.BinaryData {
				faults = append(faults, validation.IsConfigMapKey(key)...)
			}
		}
		if len(faults) > 0 {
			t.Errorf("%s: %q", title, faults)
		}
	}
}

func (r release) countSelected(selector labels.Set) (count int) {
	var templates []core.PodTemplateSpec
	for _, set := range all[*apps.StatefulSet](r) {
		templates = append(templates, set.Spec.Template)
	}
	for _, deployment := range all[*apps.Deployment](r) {
		templates = append(templates, deployment.Spec.Template)
	}
	for _, template := range templates {
		if selector.AsSelector().Matches(labels.Set(template.Labels)) {
			count++
		}
	}
	return count
}

// podFaults holds a pod to the restricted Pod Security Standard, and a read-only root.
func (r release) podFaults(selector *meta.LabelSelector, template core.PodTemplateSpec) (faults []string) {
	pod, container := template.Spec, template.Spec.Containers[0]
	security := container.SecurityContext
	for fault, sound := range map[string]bool{
		"its selector is not its own": maps.Equal(selector.MatchLabels, template.Labels) && r.countSelected(selector.MatchLabels) == 1,
		"it may run as root":          *pod.SecurityContext.RunAsNonRoot && *pod.SecurityContext.RunAsUser != 0,
		"it has no seccomp profile":   pod.SecurityContext.SeccompProfile.Type == core.SeccompProfileTypeRuntimeDefault,
		"it may gain privileges":      !*security.AllowPrivilegeEscalation && slices.Equal(security.Capabilities.Drop, []core.Capability{"ALL"}),
		"its root is writable":        *security.ReadOnlyRootFilesystem,
		"it has an API token":         *pod.AutomountServiceAccountToken == (container.Name == "scaler"),
		"it lacks a probe":            container.LivenessProbe != nil && container.ReadinessProbe != nil,
		"it requests no memory":       !container.Resources.Requests.Memory().IsZero(),
	} {
		if !sound {
			faults = append(faults, fault)
		}
	}
	return faults
}
