package main

import (
	"io/fs"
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
	const file, service = " end seed set", " end seed set linger metrics nats run"
	want := map[string]string{
		"run":   "gateway granularity insecure json listen mode no-journal out replications store" + service,
		"check": "federate" + file, "fom": "federate" + file,
		"broker":    "config insecure listen max-store metrics store",
		"timecoord": "closed journal-copies no-journal" + service, "sharedstate": service, "monitor": "listen out" + service,
		"federate": "granularity insecure listen name" + service,
		"watch":    "count entity from json nats run to", "status": "json nats run", "runs": "nats", "delete": "nats run", "bench": "repeat scale",
	}
	manual := ""
	for _, page := range []string{"command-line", "watching", "recovery", "security", "performance"} {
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
			if command.Flags().Lookup(flag) == nil || !strings.Contains(manual, "--"+flag) {
				t.Errorf("%s --%s is missing from the command or the manual", command.Name(), flag)
			}
		}
	}
	if len(want) > 0 {
		t.Errorf("these commands have gone: %v", want)
	}
}
