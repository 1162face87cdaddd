// Package jvm lends the Java client to a java command, and the JaamSim plug-in to one that starts it.
// Tandem holds only their source, so the command's own JDK compiles them, once.
package jvm

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tandem-sim/tandem/sdk/jaamsim"
	"github.com/tandem-sim/tandem/sdk/java"
)

const (
	// JaamSimMain runs a model as a federate. It takes the model's file, perhaps after --gui or --edit.
	JaamSimMain = "tandem.jaamsim.Main"
	// JaamSimVariable names the environment variable that has the path of JaamSim's jar.
	JaamSimVariable = "TANDEM_JAAMSIM"
)

// ErrNoJaamSim is the whole reason why a JaamSim model cannot start.
var ErrNoJaamSim = errors.New("JaamSim was not found")

// Loan is a command with what it has been lent.
type Loan struct {
	Args, Env []string
	// GiveBack removes what could not be kept in the cache.
	GiveBack func()
}

// Lend puts the client on the class path of a java command that is to run in dir.
// Temporary files go into scratch. Any other command, and one that fails, is returned as it is.
func Lend(ctx context.Context, args []string, dir, scratch string) (Loan, error) {
	loan := Loan{Args: args, GiveBack: func() {}}
	if name := strings.TrimSuffix(strings.ToLower(filepath.Base(args[0])), ".exe"); name != "java" && name != "javaw" {
		return loan, nil
	}
	options := launcherOptions(args)
	if slices.Contains(options, "-jar") { // Java then ignores every other class path
		return loan, nil
	}
	wanted, err := libraryFor(options[len(options)-1])
	if err != nil {
		return loan, err
	}
	jar, giveBack, err := wanted.lend(ctx, compiler{args[0], dir}, scratch)
	if err != nil {
		return loan, err
	}
	loan.GiveBack = giveBack
	loan.extendClassPath(options, append([]string{jar}, wanted.needs...))
	return loan, nil
}

func libraryFor(mainClass string) (library, error) {
	if mainClass != JaamSimMain {
		return library{name: "java", sources: []tree{java.Files()}}, nil
	}
	jar := os.Getenv(JaamSimVariable)
	if jar == "" {
		return library{}, fmt.Errorf("%w: set %s to the path of JaamSim's jar", ErrNoJaamSim, JaamSimVariable)
	}
	if !isWhole(jar) {
		return library{}, fmt.Errorf("%w: %s must be the path of JaamSim's jar, and %s is no jar, or is not there", ErrNoJaamSim, JaamSimVariable, jar)
	}
	jar, err := filepath.Abs(jar)
	return library{name: "jaamsim", sources: []tree{java.Files(), jaamsim.Files()}, needs: []string{jar}}, err
}

var (
	classPathOptions = []string{"-cp", "-classpath", "--class-path"}
	valuedOptions    = append([]string{
		"-p", "--module-path", "--upgrade-module-path", "--add-modules", "--limit-modules", "--patch-module",
		"--add-exports", "--add-opens", "--add-reads", "--enable-native-access", "--source",
	}, classPathOptions...)
)

// launcherOptions returns the arguments up to the main class or source file. The rest are the model's.
func launcherOptions(args []string) []string {
	for i := 1; i < len(args); i++ {
		if !strings.HasPrefix(args[i], "-") && !strings.HasPrefix(args[i], "@") && !slices.Contains(valuedOptions, args[i-1]) {
			return args[:i+1]
		}
	}
	return args
}

// extendClassPath adds to the end, so that a client which the user has installed comes first.
func (l *Loan) extendClassPath(options, jars []string) {
	const separator = string(os.PathListSeparator)
	more := separator + strings.Join(jars, separator)
	inherited := os.Getenv("CLASSPATH")
	if inherited == "" {
		inherited = "." // as Java has it when the variable is not set
	}
	l.Args, l.Env = slices.Clone(l.Args), []string{"CLASSPATH=" + inherited + more}
	// An option replaces the variable.
	for i := 1; i < len(options); i++ {
		if slices.Contains(classPathOptions, options[i-1]) || strings.HasPrefix(options[i], "--class-path=") {
			l.Args[i] += more
		}
	}
}
