package integration

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	apps "k8s.io/api/apps/v1"
	core "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/labels"
)

// pod works out what Kubernetes would give one replica of a StatefulSet. It fails on what it cannot imitate.
type pod struct {
	t       *testing.T
	release release
	set     *apps.StatefulSet
	index   int
}

func (p pod) name() string { return fmt.Sprint(p.set.Name, "-", p.index) }

func (p pod) container() core.Container { return p.set.Spec.Template.Spec.Containers[0] }

func (p pod) labels() labels.Set {
	return labels.Merge(p.set.Spec.Template.Labels, labels.Set{apps.PodIndexLabel: strconv.Itoa(p.index)})
}

// hostNames are those by which other pods of the namespace reach it.
func (p pod) hostNames() []string {
	names := []string{p.name() + "." + p.set.Spec.ServiceName}
	for _, service := range all[*core.Service](p.release) {
		if !labels.SelectorFromSet(service.Spec.Selector).Matches(p.labels()) {
			continue
		}
		names = append(names, service.Name)
		for _, port := range service.Spec.Ports {
			if p.port(port.TargetPort.StrVal) != port.Port {
				p.t.Fatalf("the Service %s maps port %d to another", service.Name, port.Port)
			}
		}
	}
	return names
}

func (p pod) port(name string) int32 {
	for _, port := range p.container().Ports {
		if port.Name == name {
			return port.ContainerPort
		}
	}
	p.t.Fatalf("%s has no port called %q", p.name(), name)
	return 0
}

var reference = regexp.MustCompile(`\$\$|\$\(\w+\)`)

func expand(text string, env map[string]string) string {
	return reference.ReplaceAllStringFunc(text, func(match string) string {
		if match == "$$" {
			return "$"
		}
		if value, ok := env[strings.Trim(match, "$()")]; ok {
			return value
		}
		return match
	})
}

func (p pod) env() map[string]string {
	fields := map[string]string{"metadata.name": p.name()}
	for key, value := range p.labels() {
		fields["metadata.labels['"+key+"']"] = value
	}
	env := map[string]string{}
	for _, variable := range p.container().Env {
		switch from := variable.ValueFrom; {
		case from == nil:
			env[variable.Name] = expand(variable.Value, env)
		case from.FieldRef != nil && fields[from.FieldRef.FieldPath] != "":
			env[variable.Name] = fields[from.FieldRef.FieldPath]
		case from.SecretKeyRef != nil:
			key := from.SecretKeyRef
			if value, ok := named[*core.Secret](p.t, p.release, key.Name).Data[key.Key]; ok {
				env[variable.Name] = string(value)
			} else if key.Optional == nil || !*key.Optional {
				p.t.Fatalf("the Secret %s lacks %s", key.Name, key.Key)
			}
		default:
			p.t.Fatalf("cannot imitate %v", from)
		}
	}
	return env
}

func (p pod) args() (args []string) {
	env := p.env()
	for _, arg := range p.container().Args {
		args = append(args, expand(arg, env))
	}
	return args
}

// volume returns nil for a claim.
func (p pod) volume(name string) *core.Volume {
	volumes := p.set.Spec.Template.Spec.Volumes
	if i := slices.IndexFunc(volumes, func(v core.Volume) bool { return v.Name == name }); i >= 0 {
		return &volumes[i]
	}
	if !slices.ContainsFunc(p.set.Spec.VolumeClaimTemplates, func(c core.PersistentVolumeClaim) bool { return c.Name == name }) {
		p.t.Fatalf("%s has no volume %s", p.name(), name)
	}
	return nil
}

// files returns a projected volume's contents by path.
func (p pod) files(volume string) map[string][]byte {
	files := map[string][]byte{}
	for _, source := range p.volume(volume).Projected.Sources {
		data := map[string][]byte{}
		var items []core.KeyToPath
		if source.Secret != nil {
			data, items = named[*core.Secret](p.t, p.release, source.Secret.Name).Data, source.Secret.Items
		} else {
			configMap := named[*core.ConfigMap](p.t, p.release, source.ConfigMap.Name)
			maps.Copy(data, configMap.BinaryData)
			for key, text := range configMap.Data {
				data[key] = []byte(text)
			}
			items = source.ConfigMap.Items
		}
		if len(items) == 0 {
			maps.Copy(files, data)
		}
		for _, item := range items {
			if files[item.Path] = data[item.Key]; data[item.Key] == nil {
				p.t.Fatalf("%s mounts the missing key %s", p.name(), item.Key)
			}
		}
	}
	return files
}

// project writes a projected volume into a new folder.
func (p pod) project(volume string) string {
	mode := os.FileMode(core.ProjectedVolumeSourceDefaultMode)
	if given := p.volume(volume).Projected.DefaultMode; given != nil {
		mode = os.FileMode(*given)
	}
	dir := p.t.TempDir()
	for path, content := range p.files(volume) {
		path = filepath.Join(dir, path)
		check(p.t, os.MkdirAll(filepath.Dir(path), 0o755))
		check(p.t, os.WriteFile(path, content, mode))
	}
	return dir
}
