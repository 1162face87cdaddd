package program

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"

	"github.com/tandem-sim/tandem/sdk/python"
)

// lendPython returns a folder that has the Python package, which only this user
// can change, and the function that gives it back.
func lendPython() (folder string, giveBack func(), err error) {
	if folder, err = cachePython(); err == nil {
		return folder, func() {}, nil
	}
	folder, err = unpackPython(os.Getenv(ScratchVariable))
	return folder, func() { _ = os.RemoveAll(folder) }, err
}

func unpackPython(parent string) (string, error) {
	folder, err := os.MkdirTemp(parent, "tandem-python-")
	if err != nil {
		return "", err
	}
	return folder, os.CopyFS(folder, python.Files())
}

// cachePython keeps the package from run to run, and with it its bytecode.
// Compiling it would be a fifth of a model's start.
func cachePython() (string, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", err
	}
	cache = filepath.Join(cache, "tandem")
	want := lentHash()
	folder := filepath.Join(cache, fmt.Sprintf("python-%x", want[:8]))
	if err := os.MkdirAll(cache, 0o700); err != nil {
		return "", err
	}
	if _, err := os.Stat(folder); err != nil {
		fresh, err := unpackPython(cache)
		if err != nil || os.Rename(fresh, folder) != nil { // another may have been quicker
			_ = os.RemoveAll(fresh)
		}
	}
	if !bytes.Equal(hashFiles(os.DirFS(folder)), want) {
		return "", fmt.Errorf("%s is missing or has been changed", folder)
	}
	return folder, nil
}

var lentHash = sync.OnceValue(func() []byte { return hashFiles(python.Files()) })

// hashFiles hashes a tree's copies of the package's files.
func hashFiles(tree fs.FS) []byte {
	hash := sha256.New()
	_ = fs.WalkDir(python.Files(), ".", func(path string, entry fs.DirEntry, _ error) error {
		if !entry.IsDir() {
			data, _ := fs.ReadFile(tree, path) // one that is missing changes the hash
			fmt.Fprintf(hash, "%s %d\n%s", path, len(data), data)
		}
		return nil
	})
	return hash.Sum(nil)
}
