package yamlfile

import (
	"errors"
	"fmt"
	"strings"

	"github.com/tandem-sim/tandem/internal/base/textfile"
)

// The limits are far above real use. They keep the time and memory that a
// file can cost in proportion to its size.
const (
	maxFileBytes = 4 << 20
	maxNesting   = 64
	// MaxValues and maxTextBytes count each use of an alias or of a model file.
	MaxValues    = 1_000_000
	maxTextBytes = 32 << 20
	// maxRun bounds the tabs on a line, and the empty lines or "<" in a row,
	// each of which the YAML scanner reads again for every other one.
	maxRun      = 100
	maxProblems = 200
)

// ReadFile returns the tree of a file, or nil after a failure.
func (r *Reporter) ReadFile(path string) *Node {
	text, err := textfile.Read(path, maxFileBytes, "")
	return r.document(path, text, err)
}

// ReadBytes is ReadFile for a file in memory.
func (r *Reporter) ReadBytes(path string, data []byte) *Node {
	if len(data) > maxFileBytes {
		return r.document(path, "", fmt.Errorf("the file is larger than the limit of %d MiB", maxFileBytes>>20))
	}
	text, err := textfile.Decode(data, "")
	return r.document(path, text, err)
}

// WithinLimits adds a tree to the size of the whole federation.
func (r *Reporter) WithinLimits(tree, blame *Node) bool {
	if r.extent.excess() != "" {
		return false
	}
	r.extent.add(tree, 0)
	excess := r.extent.excess()
	if excess != "" {
		r.Fail(blame, excess, "")
	}
	return excess == ""
}

// document parses the outcome of reading a file.
func (r *Reporter) document(path, text string, err error) *Node {
	file := &Node{position: position{source: r.source(path)}}
	switch encoding, notUTF8 := errors.AsType[*textfile.NotUTF8](err); {
	case notUTF8:
		file.source.lines = make([]string, encoding.Line)
		file.line = encoding.Line
		r.Fail(file, "this line is not UTF-8 text", "save the file as UTF-8")
	case err != nil:
		r.Fail(file, err.Error(), "")
	default:
		file.source.lines = strings.Split(text, "\n")
		return r.parse(file.source, text)
	}
	return nil
}
