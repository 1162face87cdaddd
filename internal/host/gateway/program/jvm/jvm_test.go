package jvm

import (
	"os"
	"strings"
	"testing"
)

func TestTheClientJoinsTheClassPathThatJavaWillUse(t *testing.T) {
	for _, c := range []struct{ inherited, args, want string }{
		{"", "java Shop.java", "java Shop.java CLASSPATH=.:lent"},
		{"mine", "java Shop -cp its-own", "java Shop -cp its-own CLASSPATH=mine:lent"},
		{"", "java --add-opens a/b=c -cp lib Shop -cp x", "java --add-opens a/b=c -cp lib:lent Shop -cp x CLASSPATH=.:lent"},
		{"", "java -Xmx1g --class-path=lib Shop", "java -Xmx1g --class-path=lib:lent Shop CLASSPATH=.:lent"},
	} {
		t.Setenv("CLASSPATH", c.inherited)
		loan := Loan{Args: strings.Fields(c.args)}
		loan.extendClassPath(launcherOptions(loan.Args), []string{"lent"})
		if got := strings.ReplaceAll(strings.Join(append(loan.Args, loan.Env...), " "), string(os.PathListSeparator), ":"); got != c.want {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
}

func TestOtherCommandsAreLeftAlone(t *testing.T) {
	for _, command := range []string{"python3 java", "java -jar shop.jar", "javascript Shop"} {
		loan, err := Lend(t.Context(), strings.Fields(command), "", "")
		if err != nil || loan.Env != nil || strings.Join(loan.Args, " ") != command {
			t.Errorf("%s became %v with %v (%v)", command, loan.Args, loan.Env, err)
		}
	}
}
