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

// seedsFile lists the replications that have a subfolder. Any other folder is
// the user's, whatever its name.
const seedsFile = ".tandem-seeds"

// SeedFolder returns the name of a replication's subfolder.
func SeedFolder(seed int64) string { return fmt.Sprint("seed-", seed) }

// CheckSeeds fails if the subfolders of these replications hold anything that
// results would replace and Tandem did not write.
func (o *Output) CheckSeeds(seeds []int64) error {
	if o == nil {
		return nil
	}
	return checkFolders(o.folders(seeds))
}

// ClaimSeeds notes the subfolders that are about to be written, so that Clear finds them.
func (o *Output) ClaimSeeds(seeds []int64) error {
	if o == nil {
		return nil
	}
	return writeFile(filepath.Join(o.dir, seedsFile), func(w io.Writer) error {
		for _, seed := range seeds {
			fmt.Fprintln(w, seed) // a failure shows when the file is flushed
		}
		return nil
	})
}

func (o *Output) folders(seeds []int64) []*Output {
	var folders []*Output
	for _, seed := range seeds {
		folders = append(folders, &Output{dir: filepath.Join(o.dir, SeedFolder(seed))})
	}
	return folders
}

func (o *Output) earlierReplications() []*Output {
	list, _ := os.ReadFile(filepath.Join(o.dir, seedsFile)) // without it, there were none
	var seeds []int64
	for field := range strings.FieldsSeq(string(list)) {
		if seed, err := strconv.ParseInt(field, 10, 64); err == nil {
			seeds = append(seeds, seed)
		}
	}
	return o.folders(seeds)
}

func checkFolders(folders []*Output) error {
	for _, folder := range folders {
		if info, err := os.Lstat(folder.dir); err == nil && !info.IsDir() {
			return fmt.Errorf("%s was not written by Tandem; move it, or choose another folder", folder.dir)
		}
		if err := folder.checkOwnership(); err != nil {
			return err
		}
	}
	return nil
}

func (o *Output) clearReplications() error {
	folders := o.earlierReplications()
	if err := checkFolders(folders); err != nil {
		return err
	}
	for _, folder := range folders {
		if err := folder.clearFiles(); err != nil {
			return err
		}
		_ = os.Remove(filepath.Join(folder.dir, manifestFile))
		_ = os.Remove(folder.dir) // it stays if the user has put something in it
	}
	if err := os.Remove(filepath.Join(o.dir, seedsFile)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}
