package yamlfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// Locate finds a file named relative to a folder. It reports one that does not exist.
func (r *Reporter) Locate(folder string, n *Node, key string) (string, bool) {
	name, ok := r.Text(n, key)
	if !ok {
		return "", false
	}
	var path string
	for _, form := range []string{name, strings.ReplaceAll(name, `\`, "/")} {
		if path = form; !filepath.IsAbs(form) {
			path = filepath.Join(folder, form)
		}
		// A control character may make the name invalid, which is another error than absence.
		if _, err := os.Stat(path); err == nil || n.escape == 0 && !errors.Is(err, fs.ErrNotExist) {
			return path, true
		}
	}
	if n.escape != 0 {
		r.Fail(n, "there is no file "+n.asEscaped(), backslashHint)
		return "", false
	}
	r.FailLazily(n, "there is no file "+Quote(path), func() string {
		entries, _ := os.ReadDir(filepath.Dir(path)) // without them the hint is only less exact
		var names []string
		for _, entry := range entries {
			names = append(names, entry.Name())
		}
		if similar := Closest(filepath.Base(path), names); similar != "" {
			return "did you mean " + similar + "?"
		}
		return "a path is relative to the file that names it"
	})
	return "", false
}

// WarnOfEscape warns if a path in double quotes has probably lost a backslash to an escape.
func (r *Reporter) WarnOfEscape(path *Node) {
	if path.escape != 0 {
		r.Warn(path, "this is read as "+path.asEscaped(), backslashHint)
	}
}

func (n *Node) asEscaped() string {
	return fmt.Sprintf(`%+.130q, because in double quotes \%c is an escape`, n.Text, n.escape)
}
