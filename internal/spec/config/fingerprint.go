package config

import (
	"slices"
	"strconv"

	"github.com/tandem-sim/tandem/internal/spec/decode"
	"github.com/tandem-sim/tandem/internal/spec/yamlfile"
)

// fingerprint uses the federation file alone, since a process may lack the other files.
func fingerprint(f *Federation, root *yamlfile.Node) []Fact {
	facts := []Fact{
		{"seed", strconv.FormatInt(f.Seed, 10)},
		{"time.unit", f.Clock.Unit},
		{"time.end", f.Clock.Format(f.End)},
		{"time.warmup", f.Clock.Format(f.Warmup)},
		{"time.ticks_per_unit", strconv.FormatInt(f.Clock.TicksPerUnit, 10)},
		{"time.max_microsteps", strconv.FormatInt(f.MaxMicrosteps, 10)},
	}
	if f.Start != nil {
		facts = append(facts, Fact{"time.start", f.Start.String()})
	}
	for _, section := range []string{"entities", "links", "shared"} {
		n := root.Get(section)
		if n != nil && len(n.Items)+len(n.Pairs) == 0 {
			n = nil
		}
		facts = append(facts, Fact{section, decode.Hash(decode.Canonical(n, section))})
	}
	federates := root.Get("federates").Pairs
	// The order of the federates breaks ties, so it is a fact of its own.
	order := &yamlfile.Node{Kind: yamlfile.List}
	for _, federate := range federates {
		order.Items = append(order.Items, &yamlfile.Node{Text: federate.Key.Text})
	}
	facts = append(facts, Fact{"federates", decode.Hash(decode.Canonical(order, ""))})
	for _, federate := range federates {
		// Paths, programs and who is watching differ from one machine to the next.
		portable := yamlfile.Without(federate.Value, func(key *yamlfile.Node) bool { return key.Text == "gui" })
		for i, p := range portable.Pairs {
			if slices.Contains([]string{"model", "command", "jaamsim"}, p.Key.Text) {
				portable.Pairs[i].Value = nil
			}
		}
		facts = append(facts, Fact{"federates." + federate.Key.Text, decode.Hash(decode.Canonical(portable, ""))})
	}
	return facts
}
