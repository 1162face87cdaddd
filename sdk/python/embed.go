// Package python holds the source of the Python package, so that the tandem
// command can lend it to a model that has not installed it.
package python

import (
	"embed"
	"io/fs"
)

//go:embed tandem/*.py tandem/simpy/*.py
var files embed.FS

// Package returns a tree to put on PYTHONPATH.
func Package() fs.FS { return files }
