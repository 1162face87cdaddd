package main

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"

	"github.com/tandem-sim/tandem/internal/base/textfile"
	"github.com/tandem-sim/tandem/internal/core/record"
	"github.com/tandem-sim/tandem/internal/run"
)

// console writes messages, and on a terminal keeps a progress line below them.
type console struct {
	out        *os.File
	isTerminal bool

	mutex   sync.Mutex
	showing bool
	shownAt time.Time
}

func newConsole(out *os.File) *console {
	return &console{out: out, isTerminal: term.IsTerminal(int(out.Fd())), shownAt: time.Now()}
}

// print escapes control characters, since messages quote users' text.
func (c *console) print(message string) {
	var text strings.Builder
	for line := range strings.SplitSeq(strings.TrimRight(message, "\n"), "\n") {
		text.WriteString(textfile.Printable(strings.ReplaceAll(line, "\t", "    ")) + "\n")
	}
	c.clearProgress()
	fmt.Fprint(c.out, text.String())
}

func (c *console) clearProgress() {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.showing {
		fmt.Fprint(c.out, "\r\x1b[K")
	}
	c.showing = false
}

func (c *console) showProgress(p run.Progress) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if time.Since(c.shownAt) < 100*time.Millisecond {
		return
	}
	const width = 24
	done := int(width * p.Time / p.End)
	fmt.Fprintf(c.out, "\r[%s%s] %3.0f%%  %v of %v %.12s  %s\x1b[K", strings.Repeat("#", done), strings.Repeat("-", width-done),
		100*p.Time/p.End, record.Number(p.Time), record.Number(p.End), textfile.Printable(p.Unit), p.TimeLeft())
	c.showing, c.shownAt = true, time.Now()
}

// The console is a slog.Handler for messages that are whole sentences.

func (c *console) Enabled(_ context.Context, level slog.Level) bool { return level >= slog.LevelInfo }
func (c *console) WithAttrs([]slog.Attr) slog.Handler               { return c }
func (c *console) WithGroup(string) slog.Handler                    { return c }

func (c *console) Handle(_ context.Context, record slog.Record) error {
	c.print("tandem: " + record.Message)
	return nil
}

type warningsOnly struct{ *console }

func (warningsOnly) Enabled(_ context.Context, level slog.Level) bool { return level >= slog.LevelWarn }
