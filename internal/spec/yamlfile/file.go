package yamlfile

import (
	"errors"
	"fmt"
	"strings"
	"unicode"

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
	return r.document(path, func(encoding string) (string, error) { return textfile.Read(path, maxFileBytes, encoding) })
}

// ReadBytes is ReadFile for a file in memory.
func (r *Reporter) ReadBytes(path string, data []byte) *Node {
	return r.document(path, func(encoding string) (string, error) {
		if len(data) > maxFileBytes {
			return "", fmt.Errorf("the file is larger than the limit of %d MiB", maxFileBytes>>20)
		}
		return textfile.Decode(data, encoding)
	})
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

// document parses the text that read gives in an encoding.
func (r *Reporter) document(path string, read func(encoding string) (string, error)) *Node {
	file := &Node{position: position{source: r.source(path)}}
	text, err := read("")
	legacy, notUTF8 := errors.AsType[*textfile.NotUTF8](err)
	if notUTF8 {
		file.line, file.source.lines = legacy.Line, make([]string, legacy.Line)
		if !legacy.Mixed {
			text, err = read("windows-1252")
		}
	}
	switch {
	case err != nil && notUTF8:
		r.Fail(file, "this line is not UTF-8 text", "save the file as UTF-8")
		return nil
	case err != nil:
		r.Fail(file, err.Error(), "")
		return nil
	}
	file.source.lines = strings.Split(text, "\n")
	if notUTF8 {
		file.column = 1 + strings.IndexFunc(file.source.lines[min(legacy.Line, len(file.source.lines))-1], func(r rune) bool { return r > unicode.MaxASCII })
		r.Warn(file, "this line is not UTF-8, so the file is read as Windows-1252", "check that its accents look right, and save the file as UTF-8")
	}
	return r.parse(file.source, text)
}
