package yamlfile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Override is one "path=value" from a command line.
type Override struct {
	Path  []string
	Value *Node
	// Whole is where to report a mistake in the path.
	Whole *Node
}

// OverridePrefix and an override's text make up the File of its problems.
const OverridePrefix = "--set "

// FromOverride reports whether the node was written in an override.
func (n *Node) FromOverride() bool { return strings.HasPrefix(n.source.name, OverridePrefix) }

// ParseOverride reads "path=value", in which the value is YAML.
func (r *Reporter) ParseOverride(setting string) (Override, bool) {
	whole := &Node{position: position{source: r.source(OverridePrefix + setting)}}
	dotted, text, found := strings.Cut(setting, "=")
	o := Override{Path: strings.Split(strings.TrimSpace(dotted), "."), Whole: whole}
	switch {
	case !found || slices.Contains(o.Path, ""):
		r.Fail(whole, "an override has the form path=value", "for example links.0.lookahead=20")
	case len(o.Path) > maxNesting:
		r.Fail(whole, (&extent{depth: len(o.Path)}).excess(), "")
	case strings.HasPrefix(text, "="):
		// An expression is all of the rest, so it needs no quotes within the shell's.
		whole.Text = text
		o.Value = whole
	default:
		o.Value = r.parse(whole.source, text)
	}
	return o, o.Value != nil
}

// Replace returns n, which may be nil, with value at path. It copies the nodes
// on the way, since an alias may share them.
func (r *Reporter) Replace(n *Node, path []string, value *Node) *Node {
	if len(path) == 0 {
		return value
	}
	step := &Node{position: value.position, Text: path[0]}
	if n == nil || n.Null() {
		n = &Node{position: value.position, Kind: Mapping}
	}
	changed := *n
	switch n.Kind {
	case Mapping:
		changed.Pairs = slices.Clone(n.Pairs)
		if i := n.index(step.Text); i >= 0 {
			changed.Pairs[i].Value = r.Replace(n.Pairs[i].Value, path[1:], value)
		} else {
			changed.Pairs = append(changed.Pairs, Pair{step, r.Replace(nil, path[1:], value)})
		}
	case List:
		i, err := strconv.Atoi(step.Text)
		if err != nil || i < 0 || i >= len(n.Items) {
			r.Fail(step, fmt.Sprintf("there is no item %s in this list of %d", step, len(n.Items)), "items count from 0")
			break
		}
		changed.Items = slices.Clone(n.Items)
		changed.Items[i] = r.Replace(n.Items[i], path[1:], value)
	case Scalar:
		r.Fail(step, fmt.Sprintf("there is no %s inside the value %s", step, n), "set the whole value instead")
	}
	return &changed
}
