package testkit

import (
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"
)

var pythonWithSimPy = sync.OnceValue(func() string {
	for _, folder := range filepath.SplitList(os.Getenv("PATH")) {
		if exec.Command(filepath.Join(folder, "python3"), "-c", "import simpy").Run() == nil {
			return folder
		}
	}
	return ""
})

// Python returns environment entries that put a python3 with SimPy first on PATH.
func Python(t testing.TB) []string {
	t.Helper()
	folder := pythonWithSimPy()
	if folder == "" {
		Missing(t, "no python3 on PATH can import simpy")
	}
	return []string{"PATH=" + folder + string(os.PathListSeparator) + os.Getenv("PATH")}
}
