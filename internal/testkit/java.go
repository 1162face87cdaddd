package testkit

import (
	"os/exec"
	"testing"
)

// Java requires a JDK on PATH.
func Java(t testing.TB) {
	t.Helper()
	if _, err := exec.LookPath("javac"); err != nil {
		Missing(t, "no JDK is on PATH")
	}
}

// CompileJava compiles models, and returns the folder of their classes. It leaves out the client, which a command is lent.
func CompileJava(t testing.TB, files ...string) string {
	t.Helper()
	Java(t)
	classes := t.TempDir()
	Start(t, nil, "javac", append([]string{
		"-J-XX:TieredStopAtLevel=1", "-d", classes, "-implicit:none", "-sourcepath", Path("sdk", "java", "src", "main", "java"),
	}, files...)...).Expect(0)
	return classes
}
