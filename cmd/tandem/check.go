package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tandem-sim/tandem/internal/base/textfile"
	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/host/hla"
	"github.com/tandem-sim/tandem/internal/observe/results"
	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/internal/spec/scenario"
)

func (a *app) checkCommand() *cobra.Command {
	var file string
	var options config.Options
	var scenarios scenario.Options
	var hlaFederates []string
	command := &cobra.Command{
		Use:   "check FILE",
		Short: "Check a federation, and show its links, zero-delay cycles and IRMs",
		Example: `  tandem check federation.yaml
  tandem check federation.yaml --federate Paint   # without the partners' model files
  tandem check federation.yaml --hla Paint        # whether Paint can be an HLA federate`,
		RunE: func(command *cobra.Command, _ []string) error {
			all, err := scenario.Load(file, options, scenarios)
			if err != nil {
				return err
			}
			p := all[0].Plan
			for _, name := range options.OnlyModels {
				if _, err := findReplicas(p, name); err != nil {
					return err
				}
			}
			for _, each := range all {
				if err := checkHLA(each.Plan, hlaFederates); err != nil {
					return err
				}
			}
			for _, warning := range scenario.Warnings(all) {
				a.log.Warn(warning)
			}
			if scenarios.Given() {
				fmt.Fprintf(command.OutOrStdout(), "No mistake in %s. In the first:\n", counted(len(all), "scenario"))
			}
			describe(command.OutOrStdout(), p)
			return nil
		},
	}
	takeFile(command, &file, &options.Set)
	scenarios.AddTo(command.Flags())
	command.Flags().StringArrayVar(&options.OnlyModels, "federate", nil, "read only the model of federate `F` (may be repeated)")
	command.Flags().StringArrayVar(&hlaFederates, "hla", nil, "check that HLA can express the couplings of the external federate `F` (may be repeated)")
	return command
}

// checkHLA passes over an address, so that the flags of "tandem run" serve as they are.
func checkHLA(p *plan.Plan, federates []string) error {
	for _, given := range federates {
		name, _, _ := strings.Cut(given, "=")
		nodes, err := findReplicas(p, name)
		if err != nil {
			return err
		}
		if err := hla.Check(p, nodes...); err != nil {
			return host.Usagef("%w", err)
		}
	}
	return nil
}

// findReplicas accepts a replica's name, or the name of them all.
func findReplicas(p *plan.Plan, name string) ([]*plan.Node, error) {
	for i, federate := range p.Federates {
		if federate.Name == name {
			return p.Replicas[i], nil
		}
	}
	node, err := host.FindFederate(p, name)
	return []*plan.Node{node}, err
}

func describe(w io.Writer, p *plan.Plan) {
	say := func(format string, args ...any) { fmt.Fprintln(w, textfile.Printable(fmt.Sprintf(format, args...))) }
	federates := 0
	for _, federate := range p.Federates {
		federates += federate.Replicas
	}
	say("%s is valid: %s and %s, to %s", p.Name, counted(federates, "federate"), counted(len(p.Links), "link"), p.Clock.Format(p.End))
	var unread []string
	for _, federate := range p.Federates {
		if !federate.IsBlocks() {
			unread = append(unread, federate.Name)
		}
	}
	if unread != nil {
		say("Only a run can check the ports and the model of %s.", plan.List(unread))
	}
	say("IRMs: %s", cmp.Or(strings.Join(p.IRMs(), ", "), "none"))

	links := results.Table{Header: []string{"LINK", "ENTITY", "TRAVEL", "LOOKAHEAD", ""}}
	for _, link := range p.Links {
		var notes []string
		if link.Bounded {
			notes = append(notes, "bounded")
		}
		if link.Priority != nil {
			notes = append(notes, "priority "+link.Priority.String())
		}
		links.Add(p.LinkName(link), link.Entity.Name, link.Travel.String(), p.Clock.Format(link.Lookahead), strings.Join(notes, ", "))
	}
	links.Print(w, 0)

	say("")
	cycles := 0
	for _, component := range p.Components {
		if component.Cyclic {
			cycles++
			say("Zero-delay cycle: %s", p.Titles(component.Nodes))
			say("  made by %s", plan.List(p.Causes(component)))
		}
	}
	if cycles == 0 {
		say("No zero-delay cycles.")
	} else {
		say("The members of a cycle take turns, event by event, which slows the run but does not change its result.")
	}
	adviseGroups(p, say)
}

func adviseGroups(p *plan.Plan, say func(string, ...any)) {
	cycles := p.GroupFlags(p.Cycles())
	if cycles != "" {
		say("They gain from sharing a group. Embedded mode groups such block models by itself; otherwise give: %s", cycles)
	}
	blocks := slices.DeleteFunc(plan.Group(p.NewRoster().Nodes()).Federates(), func(n *plan.Node) bool { return !p.Federates[n.Index].IsBlocks() })
	if all := p.GroupFlags([]plan.Group{blocks}); len(blocks) > 1 && all != cycles {
		say("Block models do little for each event, so in processes mode they are fastest in one group: %s", all)
	}
}

func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
