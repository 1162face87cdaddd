// Package java exists only to embed the source of the Java client, which the
// tandem command compiles for a model that has not installed it. Which files it
// holds, and what is in them, may change in any release.
package java

import (
	"embed"
	"io/fs"
)

//go:embed src/main/java/tandem/*.java
var files embed.FS

// Files returns a tree of Java sources.
func Files() fs.FS { return files }
