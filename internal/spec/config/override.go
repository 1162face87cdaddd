package config

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/tandem-sim/tandem/internal/base/suggest"
)

// override is one "path=value" of Options.Set.
type override struct {
	path  []string
	value *node
}

// applyOverrides returns the federation file with the overrides in it. Those
// that reach into a model file are kept until that file is read.
func (l *loader) applyOverrides(root *node) *node {
	for _, setting := range l.options.Set {
		o, ok := l.parseOverride(setting)
		switch {
		case !ok:
		case len(o.path) > 3 && o.path[0] == "federates" && root.get("federates") != nil && root.get("federates").get(o.path[1]) == nil:
			// A path this deep is a change to a model, so the name is more likely a slip than a new federate.
			var known []string
			for _, federate := range root.get("federates").pairs {
				known = append(known, federate.key.text)
			}
			l.fail(&node{position: position{source: o.value.source}}, "there is no federate "+quote(o.path[1]), suggest.Hint(o.path[1], known))
		case len(o.path) > 2 && o.path[0] == "federates" && slices.Contains(modelKeys, o.path[2]) &&
			root.get("federates").get(o.path[1]).get("model") != nil:
			l.modelOverrides[o.path[1]] = append(l.modelOverrides[o.path[1]], override{o.path[2:], o.value})
		default:
			root = l.replace(root, o.path, o.value)
		}
	}
	return root
}

func overrideSource(setting string) string { return "--set " + setting }

func (l *loader) parseOverride(setting string) (override, bool) {
	whole := &node{position: position{source: l.source(overrideSource(setting))}}
	dotted, text, found := strings.Cut(setting, "=")
	o := override{path: strings.Split(strings.TrimSpace(dotted), ".")}
	switch {
	case !found || slices.Contains(o.path, ""):
		l.fail(whole, "an override has the form path=value", "for example links.0.lookahead=20")
	case len(o.path) > maxNesting:
		l.fail(whole, (&extent{depth: len(o.path)}).excess(), "")
	case strings.HasPrefix(text, "="):
		// An expression is all of the rest, so it needs no quotes within the shell's.
		whole.text = text
		o.value = whole
	default:
		o.value = l.parse(whole.source, text)
	}
	return o, o.value != nil
}

// replace returns n, which may be nil, with value at path. It copies the nodes
// on the way, since an alias may share them.
func (l *loader) replace(n *node, path []string, value *node) *node {
	if len(path) == 0 {
		return value
	}
	step := &node{position: value.position, text: path[0]}
	if n == nil || n.null() {
		n = &node{position: value.position, kind: mapping}
	}
	changed := *n
	switch n.kind {
	case mapping:
		changed.pairs = slices.Clone(n.pairs)
		if i := n.index(step.text); i >= 0 {
			changed.pairs[i].value = l.replace(n.pairs[i].value, path[1:], value)
		} else {
			changed.pairs = append(changed.pairs, pair{step, l.replace(nil, path[1:], value)})
		}
	case list:
		i, err := strconv.Atoi(step.text)
		if err != nil || i < 0 || i >= len(n.items) {
			l.fail(step, fmt.Sprintf("there is no item %s in this list of %d", step, len(n.items)), "items count from 0")
			break
		}
		changed.items = slices.Clone(n.items)
		changed.items[i] = l.replace(n.items[i], path[1:], value)
	case scalar:
		l.fail(step, fmt.Sprintf("there is no %s inside the value %s", step, n), "set the whole value instead")
	}
	return &changed
}
