package results

import (
	"bufio"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// The files of an output folder. The results come last, so they are there only if all is.
const (
	EntitiesFile = "entities.csv"
	FiguresFile  = "figures.csv"
	ReportFile   = "report.html"
	ResultsFile  = "results.json"

	// manifestFile has the hashes of the files that Tandem wrote, which are the only ones that it replaces.
	manifestFile = ".tandem-files"
	draftPrefix  = ".tandem-draft-"
)

var outputFiles = []string{EntitiesFile, FiguresFile, ReportFile, ResultsFile}

// Output is the folder that gets a run's results. A nil Output writes nothing.
type Output struct {
	dir   string
	spool *os.File
	// compares says that it will get figures.csv. To any other run, a file of that name is the user's unless it is listed.
	compares bool
}

// OpenOutput makes the folder, and fails if results would replace a file that
// Tandem did not write. It returns nil for "".
func OpenOutput(dir string) (*Output, error) {
	if dir == "" {
		return nil, nil
	}
	o := &Output{dir: dir}
	err := os.MkdirAll(dir, 0o777)
	if err == nil {
		err = o.checkAll()
	}
	if err == nil {
		o.spool, err = os.CreateTemp(dir, draftPrefix)
	}
	if err != nil {
		return nil, fmt.Errorf("the folder for results: %w", err)
	}
	_ = os.Remove(o.spool.Name()) // where that works, not even a kill leaves it behind
	return o, nil
}

// Close removes the working files.
func (o *Output) Close() {
	if o != nil {
		_ = o.spool.Close()
		_ = os.Remove(o.spool.Name())
	}
}

// Spool returns where to keep rows, or nil if they are not wanted.
func (o *Output) Spool() Spool {
	if o == nil {
		return nil
	}
	return o.spool
}

// ExpectFigures fails if figures.csv would replace a file that Tandem did not write.
func (o *Output) ExpectFigures() error {
	if o == nil {
		return nil
	}
	o.compares = true
	return o.checkOwnership()
}

// files returns the names that are Tandem's to replace, and the manifest.
func (o *Output) files() (names []string, manifest string) {
	data, _ := os.ReadFile(filepath.Join(o.dir, manifestFile)) // without it, nothing is ours
	return slices.DeleteFunc(slices.Clone(outputFiles), func(name string) bool {
		return name == FiguresFile && !o.compares && !strings.Contains(string(data), name)
	}), string(data)
}

func (o *Output) checkOwnership() error {
	names, manifest := o.files()
	for _, name := range names {
		path := filepath.Join(o.dir, name)
		info, err := os.Lstat(path)
		if errors.Is(err, fs.ErrNotExist) {
			continue
		}
		line := ""
		if err == nil && info.Mode().IsRegular() {
			line, err = manifestLine(path, name)
		}
		if err != nil {
			return err
		}
		if line == "" || !strings.Contains(manifest, line) {
			return fmt.Errorf("%s was not written by Tandem, or has been changed since; move it, or choose another folder", path)
		}
	}
	return nil
}

func manifestLine(path, name string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	hash := sha256.New()
	_, err = io.Copy(hash, file)
	return fmt.Sprintf("%x  %s\n", hash.Sum(nil), name), err
}

// Clear removes the results of an earlier run, which would pass for those of this one if it failed.
func (o *Output) Clear() error {
	if o == nil {
		return nil
	}
	if err := o.clearFiles(); err != nil {
		return err
	}
	return o.KeepFolders(0)
}

func (o *Output) clearFiles() error {
	if err := o.checkOwnership(); err != nil {
		return err
	}
	names, _ := o.files()
	for _, name := range slices.Backward(names) {
		if err := os.Remove(filepath.Join(o.dir, name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

// WriteFiles writes some of the output files. None appears until all are whole.
func (o *Output) WriteFiles(writers map[string]func(io.Writer) error) error {
	if o == nil {
		return nil
	}
	o.compares = o.compares || writers[FiguresFile] != nil
	drafts, manifest := map[string]string{}, ""
	defer func() {
		for _, draft := range drafts {
			_ = os.Remove(draft) // it is gone if all went well
		}
	}()
	draft := func(name string, write func(io.Writer) error) error {
		drafts[name] = filepath.Join(o.dir, draftPrefix+name)
		return writeFile(drafts[name], write)
	}
	for _, name := range outputFiles {
		if writers[name] == nil {
			continue
		}
		if err := draft(name, writers[name]); err != nil {
			return err
		}
		line, err := manifestLine(drafts[name], name)
		if err != nil {
			return err
		}
		manifest += line
	}
	err := draft(manifestFile, func(w io.Writer) error {
		_, err := io.WriteString(w, manifest)
		return err
	})
	if err == nil {
		err = o.clearFiles()
	}
	for _, name := range slices.Concat([]string{manifestFile}, outputFiles) {
		if err == nil && drafts[name] != "" {
			err = os.Rename(drafts[name], filepath.Join(o.dir, name))
		}
	}
	return err
}

func writeFile(path string, write func(io.Writer) error) error {
	_ = os.Remove(path) // left by a kill; and never write through a link
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	buffered := bufio.NewWriter(file)
	return errors.Join(write(buffered), buffered.Flush(), file.Close())
}
