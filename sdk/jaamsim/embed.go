// Package jaamsim exists only to embed the source of the JaamSim plug-in, which the
// tandem command compiles against the user's own JaamSim. Which files it holds,
// and what is in them, may change in any release.
package jaamsim

import (
	"embed"
	"io/fs"
)

//go:embed src/tandem.inc src/tandem/jaamsim/*.java src/tandem/jaamsim/plain/*.java
var files embed.FS

// Files returns a tree of Java sources, and the palette.
func Files() fs.FS { return files }
