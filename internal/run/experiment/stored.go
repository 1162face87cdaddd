package experiment

import (
	"archive/zip"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/tandem-sim/tandem/internal/core/record"
	"github.com/tandem-sim/tandem/internal/observe/results"
)

// A stored run is a zip archive of outcomeFile, and of the run's own files if they were wanted. This is a stored format.
const outcomeFile, storedFormat = "outcome.json", 1

var runFiles = []string{results.EntitiesFile, results.ReportFile, results.ResultsFile}

type storedOutcome struct {
	Format  int              `json:"format"`
	Results *results.Results `json:"results"`
	Shapes  record.Shapes    `json:"shapes"`
}

const withFiles = "_files"

// key names a job in the journal and in the queue.
func (j job) key() string {
	key := fmt.Sprintf("run_%d_%d", j.scenario, j.seed)
	if j.out != nil {
		key += withFiles
	}
	return key
}

func parseKey(key string) (j job, wantsFiles bool, err error) {
	key, wantsFiles = strings.CutSuffix(key, withFiles)
	_, err = fmt.Sscanf(key, "run_%d_%d", &j.scenario, &j.seed)
	return j, wantsFiles, err
}

func pack(r *results.Results, out *results.Output) ([]byte, error) {
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	w, err := archive.Create(outcomeFile)
	if err == nil {
		err = json.NewEncoder(w).Encode(storedOutcome{storedFormat, r, r.Shapes})
	}
	for _, name := range runFiles {
		if out != nil && err == nil {
			err = addFile(archive, filepath.Join(out.Path(), name))
		}
	}
	err = errors.Join(err, archive.Close())
	return packed.Bytes(), err
}

func addFile(archive *zip.Writer, path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	w, err := archive.Create(filepath.Base(path))
	if err == nil {
		_, err = io.Copy(w, file)
	}
	return err
}

func unpack(packed []byte, j job) (*results.Results, error) {
	var stored storedOutcome
	var text []byte
	archive, err := zip.NewReader(bytes.NewReader(packed), int64(len(packed)))
	if err == nil {
		text, err = fs.ReadFile(archive, outcomeFile)
	}
	if err == nil {
		err = json.Unmarshal(text, &stored)
	}
	switch {
	case err != nil:
		return nil, fmt.Errorf("what the journal has of it cannot be read: %w", err)
	case stored.Format != storedFormat:
		return nil, fmt.Errorf("the journal has it in format %d, and this version reads %d", stored.Format, storedFormat)
	case stored.Results == nil || stored.Results.Seed != j.seed:
		return nil, errors.New("the journal has another run in its place")
	}
	writers := map[string]func(io.Writer) error{}
	for _, name := range runFiles {
		writers[name] = func(w io.Writer) error {
			file, err := archive.Open(name)
			if err == nil {
				_, err = io.Copy(w, file)
			}
			return err
		}
	}
	stored.Results.Shapes = stored.Shapes
	return stored.Results, j.out.WriteFiles(writers)
}
