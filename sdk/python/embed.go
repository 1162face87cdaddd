// Package python exists only to embed the source of the Python package, which the
// tandem command lends to a model that has not installed it. Which files it
// holds, and what is in them, may change in any release.
package python

import (
	"embed"
	"io/fs"
)

//go:embed tandem/*.py tandem/simpy/*.py
var files embed.FS

// Files returns a tree to put on PYTHONPATH.
func Files() fs.FS { return files }
