package results

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

// foldersFile lists the subfolders of replications, by their seeds, or of scenarios. Any other folder is
// the user's, whatever its name.
const foldersFile = ".tandem-seeds"

const seedPrefix, scenarioPrefix = "seed-", "scenario-"

// SeedFolder returns the name of a replication's subfolder.
func SeedFolder(seed int64) string { return fmt.Sprint(seedPrefix, seed) }

// ScenarioFolder returns that of a scenario, which count from 0 here and from 1 there.
func ScenarioFolder(scenario int) string { return fmt.Sprint(scenarioPrefix, scenario+1) }

// Folder returns a subfolder, or nil for a nil Output. It has no spool.
func (o *Output) Folder(name string) *Output {
	if o == nil {
		return nil
	}
	return &Output{dir: filepath.Join(o.dir, name)}
}

// Path returns the folder's, or "" for a nil Output.
func (o *Output) Path() string {
	if o == nil {
		return ""
	}
	return o.dir
}

// Check fails if a subfolder holds anything that results would replace and Tandem did not write.
func (o *Output) Check() error {
	if o == nil {
		return nil
	}
	if info, err := os.Lstat(o.dir); err == nil && !info.IsDir() {
		return fmt.Errorf("%s was not written by Tandem; move it, or choose another folder", o.dir)
	}
	return o.checkAll()
}

func (o *Output) checkAll() error {
	err := o.checkOwnership()
	for _, name := range o.claimed() {
		if err == nil {
			err = o.Folder(name).Check()
		}
	}
	return err
}

// Claim makes a subfolder, and notes it so that Clear finds it.
func (o *Output) Claim(name string) (*Output, error) {
	folder := o.Folder(name)
	if err := folder.Check(); o == nil || err != nil {
		return nil, err
	}
	list, err := os.OpenFile(filepath.Join(o.dir, foldersFile), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return nil, err
	}
	_, err = fmt.Fprintln(list, strings.TrimPrefix(name, seedPrefix))
	return folder, errors.Join(err, list.Close(), os.MkdirAll(folder.dir, 0o777))
}

func (o *Output) claimed() (names []string) {
	list, _ := os.ReadFile(filepath.Join(o.dir, foldersFile)) // without it, there were none
	for field := range strings.FieldsSeq(string(list)) {
		digits, isScenario := strings.CutPrefix(field, scenarioPrefix)
		if number, err := strconv.ParseInt(digits, 10, 64); err == nil && isScenario {
			names = append(names, field)
		} else if err == nil {
			names = append(names, SeedFolder(number))
		}
	}
	return names
}

// KeepFolders clears all the subfolders but the first so many that were claimed.
func (o *Output) KeepFolders(count int) error {
	if o == nil {
		return nil
	}
	names := o.claimed()
	for _, name := range names[min(count, len(names)):] {
		folder := o.Folder(name)
		if err := folder.Check(); err != nil {
			return err
		}
		if err := folder.Clear(); err != nil {
			return err
		}
		_ = os.Remove(filepath.Join(folder.dir, manifestFile))
		_ = os.Remove(folder.dir) // it stays if the user has put something in it
	}
	if count > 0 {
		return writeFile(filepath.Join(o.dir, foldersFile), func(w io.Writer) error {
			for _, name := range names[:min(count, len(names))] {
				fmt.Fprintln(w, strings.TrimPrefix(name, seedPrefix)) // a failure shows when the file is flushed
			}
			return nil
		})
	}
	if err := os.Remove(filepath.Join(o.dir, foldersFile)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}
