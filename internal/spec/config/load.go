package config

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/tandem-sim/tandem/internal/base/textfile"
	"github.com/tandem-sim/tandem/internal/spec/table"
)

// Options changes what Load reads.
type Options struct {
	// Set holds overrides such as "links.0.lookahead=20", applied in order.
	Set []string
	// OnlyModels, if not nil, lists the federates (or replicas of them) whose
	// model files and tables are read. The others' files need not exist.
	OnlyModels []string
}

// FileInFolder is the federation file that a folder stands for.
const FileInFolder = "federation.yaml"

// Load reads and checks a federation file, or that of a folder. Every error is a Problems.
func Load(path string, options Options) (*Federation, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		path = filepath.Join(path, FileInFolder)
	}
	l := newLoader(path, options)
	text, err := textfile.Read(path, maxFileBytes, "")
	return l.load(l.document(path, text, err))
}

// Parse is Load for text in memory. Other files are found relative to path.
func Parse(path string, text []byte, options Options) (*Federation, error) {
	l := newLoader(path, options)
	if len(text) > maxFileBytes {
		return l.load(l.document(path, "", errTooLarge))
	}
	decoded, err := textfile.Decode(text, "")
	return l.load(l.document(path, decoded, err))
}

var errTooLarge = fmt.Errorf("the file is larger than the limit of %d MiB", maxFileBytes>>20)

// loader is the state of one load. It carries on after a mistake, so as to find
// the others, and remembers what is in doubt, so as not to report its effects.
type loader struct {
	*reporter
	options Options
	out     *Federation
	extent  extent

	entities  catalogue[*entityInfo]
	federates catalogue[*federateInfo]
	resources catalogue[*sharedInfo]
	events    catalogue[*sharedInfo]
	variables catalogue[*sharedInfo]
	pairs     int

	modelOverrides map[string][]override
	modelFiles     map[string]*node
	tables         map[tableKey]*table.Table
	// strayLink is set once the end of a link could not be read.
	strayLink bool
}

func newLoader(path string, options Options) *loader {
	return &loader{
		reporter:       newReporter(),
		options:        options,
		out:            &Federation{Path: path},
		modelOverrides: map[string][]override{},
		modelFiles:     map[string]*node{},
		tables:         map[tableKey]*table.Table{},
	}
}

func (l *loader) load(root *node) (*Federation, error) {
	if root != nil {
		if root = l.applyOverrides(root); l.withinLimits(root, root) {
			l.federation(root)
		}
	}
	if len(l.errors) > 0 {
		return nil, Problems(l.errors.sorted())
	}
	l.out.Fingerprint = fingerprint(l.out, root)
	l.out.Warnings = l.warnings.sorted()
	return l.out, nil
}

// withinLimits adds a tree to the size of the whole federation.
func (l *loader) withinLimits(tree, blame *node) bool {
	if l.extent.excess() != "" {
		return false
	}
	l.extent.add(tree, 0)
	excess := l.extent.excess()
	if excess != "" {
		l.fail(blame, excess, "")
	}
	return excess == ""
}

// document parses the outcome of reading a file. It returns nil after a failure.
func (l *loader) document(path, text string, err error) *node {
	file := &node{position: position{source: l.source(path)}}
	var encoding *textfile.NotUTF8
	switch {
	case errors.As(err, &encoding):
		file.source.lines = make([]string, encoding.Line)
		file.line = encoding.Line
		l.fail(file, "this line is not UTF-8 text", "save the file as UTF-8")
	case err != nil:
		l.fail(file, err.Error(), "")
	default:
		file.source.lines = strings.Split(text, "\n")
		return l.parse(file.source, text)
	}
	return nil
}

// locate finds a file named relative to a folder. It reports one that does not exist.
func (l *loader) locate(folder string, n *node, key string) (string, bool) {
	name, ok := l.text(n, key)
	if !ok {
		return "", false
	}
	var path string
	for _, form := range []string{name, strings.ReplaceAll(name, `\`, "/")} {
		if path = form; !filepath.IsAbs(form) {
			path = filepath.Join(folder, form)
		}
		if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) {
			return path, true
		}
	}
	l.errors.add(n.exact(), "there is no file "+quote(path), func() string {
		entries, _ := os.ReadDir(filepath.Dir(path)) // without them the hint is only less exact
		var names []string
		for _, entry := range entries {
			names = append(names, entry.Name())
		}
		if similar := closest(filepath.Base(path), names); similar != "" {
			return "did you mean " + similar + "?"
		}
		return "a path is relative to the file that names it"
	})
	return "", false
}
