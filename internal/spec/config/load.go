package config

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tandem-sim/tandem/internal/base/suggest"
	"github.com/tandem-sim/tandem/internal/spec/blockmodel"
	"github.com/tandem-sim/tandem/internal/spec/decode"
	"github.com/tandem-sim/tandem/internal/spec/yamlfile"
)

// Options changes what Load reads.
type Options struct {
	// Set holds overrides such as "links.0.lookahead=20", applied in order.
	Set []string
	// OnlyModels, if not nil, lists the federates (or replicas of them) whose
	// model files and tables are read. The others' files need not exist,
	// unless a table has dates and the federation no time.start.
	OnlyModels []string
}

// Problems is the error that Load returns for bad input.
type Problems = yamlfile.Problems

// ErrBadInput is matched by every mistake that is found before a run starts.
var ErrBadInput = yamlfile.ErrBadInput

// FileInFolder is the federation file that a folder stands for.
const FileInFolder = "federation.yaml"

// Load reads and checks a federation file, or that of a folder. Every error is a Problems.
func Load(path string, options Options) (*Federation, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		path = filepath.Join(path, FileInFolder)
	}
	return loadFrom(path, options, func(l *loader) *yamlfile.Node { return l.ReadFile(path) })
}

// Parse is Load for text in memory. Other files are found relative to path.
func Parse(path string, text []byte, options Options) (*Federation, error) {
	return loadFrom(path, options, func(l *loader) *yamlfile.Node { return l.ReadBytes(path, text) })
}

// loader is the state of one load. It carries on after a mistake, so as to find
// the others, and remembers what is in doubt, so as not to report its effects.
type loader struct {
	*decode.Reader
	options Options
	out     *Federation

	federates yamlfile.Catalogue[*federateInfo]
	pairs     int

	modelOverrides map[string][]yamlfile.Override
	modelFiles     map[string]*yamlfile.Node
	tables         blockmodel.Tables
	// strayLink is set once the end of a link could not be read.
	strayLink bool
}

func newLoader(path string, options Options) *loader {
	return &loader{
		Reader:         &decode.Reader{Reporter: yamlfile.NewReporter()},
		options:        options,
		out:            &Federation{Path: path},
		modelOverrides: map[string][]yamlfile.Override{},
		modelFiles:     map[string]*yamlfile.Node{},
		tables:         blockmodel.NewTables(),
	}
}

func (l *loader) load(root *yamlfile.Node) (*Federation, error) {
	if root != nil {
		if root = l.applyOverrides(root); l.WithinLimits(root, root) {
			l.federation(root)
		}
	}
	if err := l.Err(); err != nil {
		return nil, err
	}
	l.warnOfUnsetAttributes()
	l.out.Fingerprint = fingerprint(l.out, root)
	l.out.Warnings = l.Warnings()
	return l.out, nil
}

// applyOverrides returns the federation file with the overrides in it. Those
// that reach into a model file are kept until that file is read.
func (l *loader) applyOverrides(root *yamlfile.Node) *yamlfile.Node {
	for _, setting := range l.options.Set {
		o, ok := l.ParseOverride(setting)
		switch {
		case !ok:
		case len(o.Path) > 2 && !slices.Contains(federationKeys, o.Path[0]) && root.Get("federates").Get(o.Path[0]) != nil:
			// Results and scenarios are labelled in this short way.
			l.Fail(o.Whole, "a path starts at the top of the file", fmt.Sprintf("for a block, write federates.%s.blocks.%s", o.Path[0], strings.Join(o.Path[1:], ".")))
		case len(o.Path) > 3 && o.Path[0] == "federates" && root.Get("federates") != nil && root.Get("federates").Get(o.Path[1]) == nil:
			// A path this deep is a change to a model, so the name is more likely a slip than a new federate.
			var known []string
			for _, federate := range root.Get("federates").Pairs {
				known = append(known, federate.Key.Text)
			}
			l.Fail(o.Whole, "there is no federate "+yamlfile.Quote(o.Path[1]), suggest.Hint(o.Path[1], known))
		case len(o.Path) > 2 && o.Path[0] == "federates" && slices.Contains(modelKeys, o.Path[2]) &&
			root.Get("federates").Get(o.Path[1]).Get("model") != nil:
			l.modelOverrides[o.Path[1]] = append(l.modelOverrides[o.Path[1]], o)
		default:
			root = l.Replace(root, o.Path, o.Value)
		}
	}
	return root
}
