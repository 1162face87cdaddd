package decode

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"slices"

	"github.com/tandem-sim/tandem/internal/spec/yamlfile"
)

// Canonical returns the value of a key in a form that its layout does not affect.
func Canonical(n *yamlfile.Node, key string) []byte {
	var text bytes.Buffer
	writeCanonical(&text, n, key, false)
	return text.Bytes()
}

// Hash returns a short hash.
func Hash(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:6])
}

// orderedMaps are the keys of the maps whose order can change a result.
var orderedMaps = []string{"entities", "blocks", "resources", "events", "variables", "set", "write", "add", "uses", "needs"}

func writeCanonical(w io.Writer, n *yamlfile.Node, key string, ordered bool) {
	switch {
	case n == nil:
	case n.Kind == yamlfile.Scalar:
		// Quotes matter only where they keep text from being something else.
		_, isText := Infer(n).(string)
		fmt.Fprintf(w, "%q%t", n.Text, isText)
	case n.Kind == yamlfile.List:
		fmt.Fprint(w, "[")
		for _, item := range n.Items {
			writeCanonical(w, item, "", false)
			fmt.Fprint(w, ",")
		}
		fmt.Fprint(w, "]")
	default:
		pairs := n.Pairs
		if !ordered && !slices.Contains(orderedMaps, key) {
			pairs = slices.SortedFunc(slices.Values(pairs), func(a, b yamlfile.Pair) int { return cmp.Compare(a.Key.Text, b.Key.Text) })
		}
		fmt.Fprint(w, "{")
		for _, p := range pairs {
			fmt.Fprintf(w, "%q:", p.Key.Text)
			writeCanonical(w, p.Value, p.Key.Text, key == "entities")
		}
		fmt.Fprint(w, "}")
	}
}
