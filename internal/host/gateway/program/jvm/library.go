package jvm

import (
	"archive/zip"
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"sync"

	"github.com/tandem-sim/tandem/internal/host/child"
)

type tree = fs.FS

// library is a jar to be compiled. Those of its files that are not Java go to its top, as they are.
type library struct {
	name    string
	sources []tree
	// needs are the jars that it is compiled against, and runs with.
	needs []string
}

// compiler is a java program, and the folder from which its name is meant.
type compiler struct{ java, dir string }

// compiling lets the models of one process wait for one compiler.
var compiling sync.Mutex

// lend returns a jar that only this user can change, and the function that gives it back.
func (l library) lend(ctx context.Context, c compiler, scratch string) (jar string, giveBack func(), err error) {
	compiling.Lock()
	defer compiling.Unlock()
	cache, err := os.UserCacheDir()
	cache = filepath.Join(cache, "tandem")
	kept := filepath.Join(cache, fmt.Sprintf("%s-%x.jar", l.name, l.hash()[:8]))
	var work string
	if err == nil && isWhole(kept) {
		return kept, func() {}, nil
	} else if err == nil && os.MkdirAll(cache, 0o700) == nil {
		work, _ = os.MkdirTemp(cache, "compiling-") // a cache that cannot be written is done without
	}
	cached := work != ""
	if !cached {
		if work, err = os.MkdirTemp(scratch, "tandem-java-"); err != nil {
			return "", nil, err
		}
	}
	giveBack = func() { _ = os.RemoveAll(work) }
	if jar, err = l.compile(ctx, c, work); err != nil {
		giveBack()
		return "", nil, err
	}
	if cached && os.Rename(jar, kept) == nil {
		giveBack()
		return kept, func() {}, nil
	}
	return jar, giveBack, nil
}

func isWhole(jar string) bool {
	archive, err := zip.OpenReader(jar)
	return err == nil && archive.Close() == nil
}

func (l library) eachFile(do func(name string, data []byte) error) error {
	for _, source := range l.sources {
		err := fs.WalkDir(source, ".", func(name string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() {
				return err
			}
			data, err := fs.ReadFile(source, name)
			return errors.Join(err, do(name, data))
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (l library) hash() []byte {
	hash := sha256.New()
	_ = l.eachFile(func(name string, data []byte) error { // they are embedded
		_, err := fmt.Fprintf(hash, "%s %d\n%s", name, len(data), data)
		return err
	})
	for _, jar := range l.needs {
		if info, err := os.Stat(jar); err == nil {
			fmt.Fprintln(hash, jar, info.Size(), info.ModTime().UnixNano())
		}
	}
	return hash.Sum(nil)
}

// compile makes the jar in an empty folder.
func (l library) compile(ctx context.Context, c compiler, work string) (jar string, err error) {
	classes := filepath.Join(work, "classes")
	// Through java itself, as there may be no javac beside it. A short run is faster without the optimiser.
	args := []string{
		"-XX:TieredStopAtLevel=1", "-m", "jdk.compiler/com.sun.tools.javac.Main", "-source", "11", "-target", "11", "-Xlint:none",
		"-proc:none", "-encoding", "UTF-8", "-d", classes, "-cp", strings.Join(append([]string{classes}, l.needs...), string(os.PathListSeparator)),
		"-XDstringConcat=inline", // which is quicker to start
	}
	err = l.eachFile(func(name string, data []byte) error {
		file := filepath.Join(classes, path.Base(name))
		if path.Ext(name) == ".java" {
			file = filepath.Join(work, "sources", filepath.FromSlash(name))
			args = append(args, file)
		}
		return errors.Join(os.MkdirAll(filepath.Dir(file), 0o700), os.WriteFile(file, data, 0o600))
	})
	if err != nil {
		return "", err
	}
	cmd := child.Command(ctx, c.java, args...)
	cmd.Dir = c.dir
	if output, err := cmd.CombinedOutput(); err != nil {
		return "", fmt.Errorf("compiling them takes a JDK of version 11 or later: %w", errors.Join(err, said(output)))
	}
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	jar = filepath.Join(work, l.name+".jar")
	return jar, errors.Join(archive.AddFS(os.DirFS(classes)), archive.Close(), os.WriteFile(jar, packed.Bytes(), 0o600))
}

func said(output []byte) error {
	if output = bytes.TrimSpace(output); len(output) > 0 {
		return fmt.Errorf("%.1000s", output)
	}
	return nil
}
