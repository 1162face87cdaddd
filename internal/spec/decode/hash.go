package decode

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"

	"github.com/tandem-sim/tandem/internal/spec/yamlfile"
)

// Hash returns a short hash.
func Hash(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:6])
}

// orderedMaps are the keys of the maps whose order can change a result.
var orderedMaps = []string{"entities", "blocks", "resources", "events", "variables", "set", "write", "add", "uses", "needs"}

// Canonical returns the value of a key in a form that its layout does not affect.
func Canonical(n *yamlfile.Node, key string) []byte { return canonical(nil, n, key, false) }

func canonical(to []byte, n *yamlfile.Node, key string, ordered bool) []byte {
	switch {
	case n == nil:
		return to
	case n.Kind == yamlfile.Scalar:
		// Quotes matter only where they keep text from being something else.
		_, isText := Infer(n).(string)
		return fmt.Appendf(to, "%q%t", n.Text, isText)
	case n.Kind == yamlfile.List:
		to = append(to, '[')
		for _, item := range n.Items {
			to = append(canonical(to, item, "", false), ',')
		}
		return append(to, ']')
	}
	pairs := n.Pairs
	if !ordered && !slices.Contains(orderedMaps, key) {
		pairs = slices.SortedFunc(slices.Values(pairs), func(a, b yamlfile.Pair) int { return cmp.Compare(a.Key.Text, b.Key.Text) })
	}
	to = append(to, '{')
	for _, p := range pairs {
		to = canonical(fmt.Appendf(to, "%q:", p.Key.Text), p.Value, p.Key.Text, key == "entities")
	}
	return append(to, '}')
}
