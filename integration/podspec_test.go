package integration

import (
	"maps"
	"slices"
	"testing"

	apps "k8s.io/api/apps/v1"
	core "k8s.io/api/core/v1"
)

// pod reads a rendered StatefulSet, for what it gives its pods.
type pod struct {
	t       *testing.T
	release release
	set     *apps.StatefulSet
}

func (p pod) container() core.Container { return p.set.Spec.Template.Spec.Containers[0] }

// env has the name of its source in place of a value that is not given outright.
func (p pod) env() map[string]string {
	env := map[string]string{}
	for _, variable := range p.container().Env {
		switch from := variable.ValueFrom; {
		case from == nil:
			env[variable.Name] = variable.Value
		case from.SecretKeyRef != nil:
			env[variable.Name] = from.SecretKeyRef.Name
		default:
			env[variable.Name] = from.FieldRef.FieldPath
		}
	}
	return env
}

func (p pod) volume(name string) core.Volume {
	volumes := p.set.Spec.Template.Spec.Volumes
	i := slices.IndexFunc(volumes, func(v core.Volume) bool { return v.Name == name })
	if i < 0 {
		p.t.Fatalf("%s has no volume %s", p.set.Name, name)
	}
	return volumes[i]
}

// files returns a projected volume's contents by path.
func (p pod) files(volume string) map[string][]byte {
	files := map[string][]byte{}
	for _, source := range p.volume(volume).Projected.Sources {
		var data map[string][]byte
		var items []core.KeyToPath
		if source.Secret != nil {
			data, items = named[*core.Secret](p.t, p.release, source.Secret.Name).Data, source.Secret.Items
		} else {
			data, items = named[*core.ConfigMap](p.t, p.release, source.ConfigMap.Name).BinaryData, source.ConfigMap.Items
		}
		if len(items) == 0 {
			maps.Copy(files, data)
		}
		for _, item := range items {
			if files[item.Path] = data[item.Key]; data[item.Key] == nil {
				p.t.Fatalf("%s mounts the missing key %s", p.set.Name, item.Key)
			}
		}
	}
	return files
}
