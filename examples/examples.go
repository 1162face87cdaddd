// Package examples exists only to embed the examples that need no Go compiler,
// for "tandem init" and "tandem bench". Which files it holds, and what is in
// them, may change in any release.
package examples

import (
	"embed"
	"io/fs"
)

//go:embed bicycle blood-supply bounded-buffer conveyor emergency jaamsim/*.cfg jaamsim/*.py jaamsim/*.yaml jackson java node phold priorities ring
//go:embed shared-event shared-resource shared-state shared-variable simpy/*.py simpy/*.yaml
//go:embed simpy-hospital/*.py simpy-hospital/*.yaml
var files embed.FS

// Files returns a folder for each example, with its federation.yaml.
func Files() fs.FS { return files }
