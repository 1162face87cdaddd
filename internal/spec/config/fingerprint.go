package config

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"slices"
	"strconv"
)

// fingerprint uses the federation file alone, since a process may lack the other files.
func fingerprint(f *Federation, root *node) []Fact {
	facts := []Fact{
		{"seed", strconv.FormatInt(f.Seed, 10)},
		{"time.unit", f.Clock.Unit},
		{"time.end", f.Clock.Format(f.End)},
		{"time.warmup", f.Clock.Format(f.Warmup)},
		{"time.ticks_per_unit", strconv.FormatInt(f.Clock.TicksPerUnit, 10)},
		{"time.max_microsteps", strconv.FormatInt(f.MaxMicrosteps, 10)},
	}
	for _, section := range []string{"entities", "links", "shared"} {
		n := root.get(section)
		if n != nil && len(n.items)+len(n.pairs) == 0 {
			n = nil
		}
		facts = append(facts, Fact{section, hash(n, section)})
	}
	federates := root.get("federates").pairs
	// The order of the federates breaks ties, so it is a fact of its own.
	order := &node{kind: list}
	for _, federate := range federates {
		order.items = append(order.items, &node{text: federate.key.text})
	}
	facts = append(facts, Fact{"federates", hash(order, "")})
	for _, federate := range federates {
		// Paths and programs differ from one machine to the next.
		portable := &node{kind: mapping, pairs: slices.Clone(federate.value.pairs)}
		for i, p := range portable.pairs {
			if p.key.text == "model" || p.key.text == "command" {
				portable.pairs[i].value = nil
			}
		}
		facts = append(facts, Fact{"federates." + federate.key.text, hash(portable, "")})
	}
	return facts
}

func modelHash(model *Model, keys record) string {
	h := sha256.New()
	writeCanonical(h, keys.get("resources"), "resources", false)
	writeCanonical(h, keys.get("blocks"), "blocks", false)
	for _, b := range model.Blocks {
		if b.Table != nil {
			h.Write(b.Table.Hash())
		}
	}
	return hex.EncodeToString(h.Sum(nil)[:6])
}

func hash(n *node, key string) string {
	h := sha256.New()
	writeCanonical(h, n, key, false)
	return hex.EncodeToString(h.Sum(nil)[:6])
}

// orderedMaps are the keys of the maps whose order can change a result.
var orderedMaps = []string{"entities", "blocks", "resources", "events", "variables", "set", "write", "add", "uses", "needs"}

// writeCanonical writes the value of a key in a form that its layout does not affect.
func writeCanonical(w io.Writer, n *node, key string, ordered bool) {
	switch {
	case n == nil:
	case n.kind == scalar:
		// Quotes matter only where they keep text from being something else.
		_, isText := infer(n).(string)
		fmt.Fprintf(w, "%q%t", n.text, isText)
	case n.kind == list:
		fmt.Fprint(w, "[")
		for _, item := range n.items {
			writeCanonical(w, item, "", false)
			fmt.Fprint(w, ",")
		}
		fmt.Fprint(w, "]")
	default:
		pairs := n.pairs
		if !ordered && !slices.Contains(orderedMaps, key) {
			pairs = slices.SortedFunc(slices.Values(pairs), func(a, b pair) int { return cmp.Compare(a.key.text, b.key.text) })
		}
		fmt.Fprint(w, "{")
		for _, p := range pairs {
			fmt.Fprintf(w, "%q:", p.key.text)
			writeCanonical(w, p.value, p.key.text, key == "entities")
		}
		fmt.Fprint(w, "}")
	}
}
