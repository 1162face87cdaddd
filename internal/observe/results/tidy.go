package results

import (
	"bufio"
	"io"
	"strconv"
	"strings"

	"github.com/tandem-sim/tandem/internal/core/record"
)

// Tidy gathers figures.csv in an output's spool, so that memory does not grow with the runs. A nil Tidy keeps nothing.
type Tidy struct {
	spool  Spool
	writer *bufio.Writer
	size   int64
}

// NewTidy returns nil for a nil output.
func NewTidy(out *Output) *Tidy {
	if out == nil {
		return nil
	}
	return &Tidy{spool: out.spool, writer: bufio.NewWriter(out.spool)}
}

// Add takes the figures of one run.
func (t *Tidy) Add(scenario string, seed int64, figures record.Named[float64]) {
	if t == nil {
		return
	}
	line := append(strconv.AppendInt(append(record.AppendText(nil, scenario), ','), seed, 10), ',')
	start := len(line)
	for _, figure := range figures {
		if figure.Value == 0 && strings.HasSuffix(figure.Name, ".unreceived") {
			continue // as in results.json
		}
		if line = append(record.AppendText(line[:start], figure.Name), ','); record.Number(figure.Value).Known() {
			line = record.AppendFloat(line, figure.Value)
		}
		line = append(line, '\n')
		t.size += int64(len(line))
		_, _ = t.writer.Write(line) // a failure shows when it is flushed
	}
}

// Write writes the file.
func (t *Tidy) Write(w io.Writer) error {
	err := t.writer.Flush()
	if err == nil {
		_, err = io.Copy(w, io.MultiReader(strings.NewReader("scenario,seed,figure,value\n"), io.NewSectionReader(t.spool, 0, t.size)))
	}
	return err
}
