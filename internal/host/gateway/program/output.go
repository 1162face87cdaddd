package program

import (
	"log/slog"
	"strings"
	"sync"
	"time"
)

const (
	tailLines     = 30
	maxOutputLine = 2 << 10
	// lastWords is how long before an exit a message still counts as its reason.
	lastWords = 5 * time.Second
)

// output logs what a child prints, line by line, and keeps the last lines.
type output struct {
	name string
	log  *slog.Logger

	mutex sync.Mutex
	line  []byte
	last  []string
	wrote time.Time
	// held keeps the last lines out of the log, for as long as an error may quote them.
	held bool
}

func (o *output) Write(data []byte) (int, error) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	o.wrote = time.Now()
	for _, b := range data {
		if b == '\n' || len(o.line) == maxOutputLine {
			o.endLine()
		}
		if b != '\n' {
			o.line = append(o.line, b)
		}
	}
	return len(data), nil
}

func (o *output) endLine() {
	line := strings.TrimSuffix(string(o.line), "\r")
	if !o.held {
		o.show(line)
	} else if len(o.last) == tailLines {
		o.show(o.last[0])
	}
	o.line, o.last = o.line[:0], append(o.last[max(0, len(o.last)+1-tailLines):], line)
}

func (o *output) show(line string) {
	o.log.Warn(o.name + ": " + line) // a supervised handler logs nothing less
}

// release logs the lines that are held, and from then on each as it comes.
func (o *output) release() {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	if o.held {
		for _, line := range o.last {
			o.show(line)
		}
	}
	o.held = false
}

// markQuoted drops the lines that are held, as an error has them.
func (o *output) markQuoted() {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	o.held = false
}

func (o *output) flush() {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	if len(o.line) > 0 {
		o.endLine()
	}
}

func (o *output) hasLastWords(exit time.Time) bool {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	return exit.Sub(o.wrote) < lastWords
}

func (o *output) tail() string {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	return strings.TrimRight("  "+strings.Join(o.last, "\n  "), " \n")
}
