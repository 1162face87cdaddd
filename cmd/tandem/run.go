package main

import (
	"os"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/observe/results"
	"github.com/tandem-sim/tandem/internal/run"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

// The help of flags that "run" shares with a service.
const (
	granularityHelp = "burn this much processor `TIME` at each start of an activity or assembly, as in 100us"
	listenHelp      = "serve the live page on `HOST:PORT`; port 0 picks a free one"
	insecureHelp    = "allow a gateway that other hosts can reach without $TANDEM_GATEWAY_TOKEN"
	outHelp         = "write results.json, entities.csv and report.html into `DIR`"
	noJournalHelp   = "keep no journal, so that no process can be started again"
)

func (a *app) runCommand() *cobra.Command {
	var asJSON bool
	c := run.Config{Log: a.log}
	command := &cobra.Command{
		Use:   "run FILE",
		Short: "Run a federation to its end and print a summary",
		Example: `  tandem run federation.yaml
  tandem run federation.yaml --out results --seed 7 --end "8 h"
  tandem run federation.yaml --mode processes --set links.0.lookahead=20
  tandem run federation.yaml --mode processes --group Press,Paint --group shop-0..49
  tandem run federation.yaml --replications 20 --set time.warmup=60
  tandem run federation.yaml --vary "shared.resources.forklift.capacity=[1, 2, 3]" --replications 20
  tandem run federation.yaml --listen localhost:8080 --set time.pace=10 --linger`,
		RunE: func(command *cobra.Command, _ []string) (err error) {
			if c.Executable, err = os.Executable(); err != nil {
				return err
			}
			if a.console.isTerminal {
				c.Progress = a.console.showProgress
			}
			for _, flag := range []string{"replications", "max-replications"} {
				if count, _ := command.Flags().GetInt(flag); command.Flags().Changed(flag) && count < 1 {
					return host.Usagef("--%s must be at least 1", flag)
				}
			}
			if c.IsExperiment() {
				collectSeldom()
				if !command.Flags().Changed("mode") && (c.NATS == "" || c.Workers) {
					c.Mode = run.Sequential // the fastest, once every processor has a seed
				}
			}
			if c.Mode == run.Processes && !c.IsExperiment() && runtime.NumCPU() <= 4 {
				relaxTimers()
				useOneProcessor() // for the broker, as the children need the rest
			}
			if !c.IsExperiment() {
				c.Loaded = leaveProcessorsToCommands
			}
			c.Show = func(gathered run.Outcome) error {
				if a.console.clearProgress(); asJSON {
					return results.WriteJSON(command.OutOrStdout(), gathered)
				}
				gathered.Print(command.OutOrStdout())
				return nil
			}
			_, err = run.Run(command.Context(), c)
			return err
		},
	}
	takeFile(command, &c.File, &c.Set)
	flags := command.Flags()
	flags.StringVar(&c.Mode, "mode", run.Embedded, "the `MODE`: embedded (one process), processes (one for each federate or group) or sequential (one thread, no broker)")
	flags.StringVar(&c.Out, "out", "", outHelp)
	flags.BoolVar(&asJSON, "json", false, "print results.json in place of the summary")
	flags.StringVar(&c.NATS, "nats", "", "use the broker at `URL` in place of one of the run's own")
	flags.StringVar(&c.Run, "run", "", "the run's `ID`; with --nats, its journal is kept so that it can be resumed")
	flags.StringVar(&c.Store, "store", "", "keep the journal in `DIR`, so that the same command resumes the run")
	flags.BoolVar(&c.NoJournal, "no-journal", false, noJournalHelp)
	host.AddCheckpointFlag(flags, &c.CheckpointEvery)
	flags.IntVar(&c.Replications, "replications", 0, "run `N` consecutive seeds, by default in sequential mode, and give means with 95% confidence intervals")
	c.Scenarios.AddTo(flags)
	flags.StringArrayVar(&c.Precision, "precision", nil, "add replications until an interval is narrow enough, as `FIGURE=2%` (may be repeated)")
	flags.IntVar(&c.MaxReplications, "max-replications", 0, "stop --precision at `N` replications (default 1000)")
	flags.BoolVar(&c.Workers, "workers", false, `leave the replications to "tandem worker" processes on the broker of --nats`)
	flags.StringVar(&c.Listen, "listen", "", listenHelp)
	addMetricsFlag(command, &c.Metrics)
	flags.BoolVar(&c.Linger, "linger", false, "keep the live page and the results up once the run is complete or has failed, until stopped")
	flags.DurationVar(&c.Granularity, "granularity", 0, granularityHelp)
	flags.StringArrayVar(&c.Gateways, "gateway", nil, "where an external federate's model connects, as `NAME=HOST:PORT` (may be repeated; default: a free port on loopback)")
	flags.StringArrayVar(&c.HLA, "hla", nil, "where an external federate that is an HLA federate connects, as `NAME=HOST:PORT` (may be repeated)")
	flags.StringArrayVar(&c.Groups, "group", nil, "run the federates in `LIST` on one scheduler, as in A,B,shop-0..9 (may be repeated); none gives each its own")
	flags.BoolVar(&c.Insecure, "insecure", false, insecureHelp)
	_ = command.RegisterFlagCompletionFunc("mode", cobra.FixedCompletions(run.Modes(), cobra.ShellCompDirectiveNoFileComp))
	return command
}

// leaveProcessorsToCommands keeps to one if all the work is in programs that can use the others.
func leaveProcessorsToCommands(p *plan.Plan) {
	commands := 0
	for _, federate := range p.Federates {
		if federate.Command == nil {
			return
		}
		commands += federate.Replicas
	}
	if commands < 4 || runtime.NumCPU() <= 4 {
		useOneProcessor()
	}
}

// ballast is never touched, so it takes no memory. The collector counts it, and lets as much garbage gather.
var ballast []byte //nolint:unused // it only has to stay alive

// collectSeldom is for many short runs, on whose small heap the collector would keep stopping all the processors.
// Unlike a higher GOGC, it does not multiply what a large model takes.
func collectSeldom() { ballast = make([]byte, 32<<20) }
