package main

import (
	"io/fs"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/tandem-sim/tandem/examples"
	"github.com/tandem-sim/tandem/internal/testkit"
)

func TestEveryCommandHasExamplesThatItAccepts(t *testing.T) {
	word := regexp.MustCompile(`"[^"]*"|\S+`)
	for _, command := range new(app).root().Commands() {
		if command.Hidden {
			continue
		}
		if command.Example == "" {
			t.Errorf("%s has no example", command.Name())
		}
		for line := range strings.Lines(command.Example) {
			line, _, _ = strings.Cut(line, " > ")
			line, _, _ = strings.Cut(line, " # ")
			found, args, err := new(app).root().Find(word.FindAllString(line, -1)[1:])
			if err == nil {
				err = found.ParseFlags(args)
			}
			if err != nil || found.Name() != command.Name() || found.ValidateArgs(found.Flags().Args()) != nil || found.ValidateRequiredFlags() != nil {
				t.Errorf("%s does not accept %q (%v)", command.Name(), line, err)
			}
		}
	}
}

// Those in its sh blocks are run, by the package integration.
func TestCommandsInTheManualsSentencesExistWithTheirFlags(t *testing.T) {
	pages, err := filepath.Glob(testkit.Path("docs", "*.md"))
	if err != nil {
		t.Fatal(err)
	}
	mention, flag, count := regexp.MustCompile("`tandem ([a-z]+)([^`]*)`"), regexp.MustCompile(` --([a-z-]+)`), 0
	for _, page := range append(pages, testkit.Path("README.md")) {
		for _, match := range mention.FindAllStringSubmatch(testkit.ReadFile(t, page), -1) {
			count++
			root := new(app).root()
			root.InitDefaultHelpCmd()
			command, _, err := root.Find(match[1:2])
			if err != nil || command == root {
				t.Errorf("%s: %s is no command", filepath.Base(page), match[0])
				continue
			}
			command.InitDefaultHelpFlag()
			for _, name := range flag.FindAllStringSubmatch(match[2], -1) {
				if command.Flag(name[1]) == nil {
					t.Errorf("%s: %s has an unknown flag", filepath.Base(page), match[0])
				}
			}
		}
	}
	if count == 0 {
		t.Error("the manual names no command")
	}
}

func TestInitSaysWhatEachExampleIs(t *testing.T) {
	folders, err := fs.ReadDir(examples.Files(), ".")
	if err != nil || len(folders) != len(exampleSubjects) {
		t.Errorf("%d examples have %d subjects (%v)", len(folders), len(exampleSubjects), err)
	}
	for _, folder := range folders {
		if subject := exampleSubjects[folder.Name()]; subject == "" || !strings.Contains(initCommand().Long, subject) {
			t.Errorf("the help does not describe %s", folder.Name())
		}
	}
}

// Users' scripts depend on these. A flag may be added, and none may go.
func TestTheFlagsOfEachCommand(t *testing.T) {
	const file, service = " end seed set", " end seed set checkpoint-every linger metrics nats run"
	want := map[string]string{
		"run":    "gateway granularity group hla insecure json listen mode no-journal out replications store vary scenarios precision max-replications workers" + service,
		"worker": "linger metrics nats run scenarios vary" + file,
		"check":  "federate hla scenarios vary" + file, "fom": "federate" + file,
		"broker":    "config insecure listen max-store metrics store sync",
		"timecoord": "closed hold journal-copies no-journal" + service, "sharedstate": service, "monitor": "listen out" + service,
		"federate": "granularity hla insecure listen name" + service,
		"watch":    "count entity from json nats run start to", "status": "exit-code json nats run", "runs": "nats", "delete": "force nats run", "bench": "repeat scale",
		"start": "nats run timeout", "wait": "nats run timeout", "results": "out timeout", "scaler": "metrics nats run statefulset timeout",
	}
	manual := ""
	for _, page := range []string{"command-line", "experiments", "watching", "recovery", "security", "performance"} {
		manual += testkit.ReadFile(t, testkit.Path("docs", page+".md"))
	}
	for _, command := range new(app).root().Commands() {
		flags := strings.Fields(want[command.Name()])
		delete(want, command.Name())
		count := 0
		command.Flags().VisitAll(func(*pflag.Flag) { count++ })
		if count != len(flags) {
			t.Errorf("%s has %d flags, want %v", command.Name(), count, flags)
		}
		for _, flag := range flags {
			if command.Flags().Lookup(flag) == nil || !command.Hidden && !strings.Contains(manual, "--"+flag) {
				t.Errorf("%s --%s is missing from the command or the manual", command.Name(), flag)
			}
		}
	}
	if len(want) > 0 {
		t.Errorf("these commands have gone: %v", want)
	}
}

func commandLine(t *testing.T, line string) (printed string, accepted bool, err error) {
	var out strings.Builder
	root := new(app).root()
	root.SetArgs(append([]string{}, strings.Fields(line)...))
	root.SetOut(&out)
	accepted, err = dispatch(t.Context(), root)
	return out.String(), accepted, err
}

func TestAStrayWordIsAMistakeOfUsage(t *testing.T) {
	for line, want := range map[string]string{
		"help nosuch": "choose from init, run", "help rnu": "did you mean run?", "help run fast": `see "tandem run --help"`,
		"help completion bsah": "did you mean bash?", "completion bsah --help": "did you mean bash?", "completion bash x": `"x"`,
		"rnu": "\trun", "--help rnu": "\trun", "-h rnu": "\trun", "--version x": `"x"`, "-- rnu": "did you mean run?", "-": `"-"`,
	} {
		if printed, accepted, err := commandLine(t, line); accepted || err == nil || !strings.Contains(err.Error(), want) || printed != "" {
			t.Errorf("%s: accepted is %v, with the error %v and the output %.40q; want %q", line, accepted, err, printed, want)
		}
	}
}

func TestEachWayToAskForHelp(t *testing.T) {
	for want, lines := range map[string][]string{
		"tandem [command]":       {"", "help", "--help", "-h"},
		"tandem run FILE":        {"help run", "run --help", "--help run", "run bicycle -h"},
		"tandem completion [com": {"completion", "help completion", "completion -h"},
		"tandem completion bash": {"help completion bash", "completion bash -h"},
		"tandem help [command]":  {"help help", "help -h"},
		"tandem version":         {"--version", "-v"},
	} {
		for _, line := range lines {
			if printed, _, err := commandLine(t, line); err != nil || !strings.Contains(printed, want) {
				t.Errorf("%s: got %v and %.200q, want %q", line, err, printed, want)
			}
		}
	}
}
