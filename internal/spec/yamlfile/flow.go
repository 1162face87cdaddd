package yamlfile

import (
	"strconv"
	"strings"
)

// Flow returns a value as one line of YAML, as an override takes it.
func (n *Node) Flow() string {
	var parts []string
	switch n.Kind {
	case List:
		for _, item := range n.Items {
			parts = append(parts, item.Flow())
		}
		return "[" + strings.Join(parts, ", ") + "]"
	case Mapping:
		for _, p := range n.Pairs {
			parts = append(parts, p.Key.Flow()+": "+p.Value.Flow())
		}
		return "{" + strings.Join(parts, ", ") + "}"
	}
	if n.Quoted || strings.ContainsAny(n.Text, ",[]{}\n") {
		return strconv.Quote(n.Text)
	}
	return n.Text
}
