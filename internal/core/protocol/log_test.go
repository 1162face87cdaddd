package protocol_test

import (
	"errors"
	"slices"

	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/core/protocol/node"
)

// log is a simulated journal. An entry's position is its place plus one.
type log struct {
	entries [][]byte // nil where one has been trimmed or lost
	starts  []uint64 // the trail's, as of each entry
	trimmed int      // so many from the front
	owner   *life
	cuts    int
}

func (j *log) append(by *writer, entry []byte) {
	j.entries = append(j.entries, entry)
	by.trail.Note(entry, uint64(len(j.entries)))
	j.starts = append(j.starts, by.trail.Start)
}

// cut loses all but the first so many entries.
func (j *log) cut(kept int) {
	if kept <= j.trimmed {
		kept, j.trimmed = 0, 0
	}
	j.entries, j.starts, j.owner, j.cuts = j.entries[:kept], j.starts[:kept], nil, j.cuts+1
}

// reader is a life's way through the entries of those before it.
type reader struct {
	whole, hasBegun bool
	next, end       int
}

var (
	errMissing   = errors.New("entries are missing")
	errOvertaken = errors.New("entries were trimmed while they were read")
)

func (w *world) openLog(l *life, writer *writer) {
	journal := w.log(writer.name)
	if journal.owner, writer.end = l, len(journal.entries); writer.end > 0 {
		writer.trail.Start = journal.starts[writer.end-1]
	}
	writer.whole = writer.whole || writer.trail.Start == 0
}

// read does as the real journal does. It returns nil at the end.
func (r *writer) read(journal *log) ([]byte, error) {
	isFirst := !r.hasBegun
	if r.hasBegun = true; isFirst && !r.whole {
		if r.next = int(r.trail.Start) - 1; journal.entries[r.next] == nil {
			return nil, protocol.ErrDamagedCheckpoint
		}
	} else if isFirst {
		r.next = journal.trimmed
	}
	for r.next < r.end && r.next >= journal.trimmed && journal.entries[r.next] == nil {
		r.next++
	}
	if r.next == r.end {
		return nil, nil
	}
	if r.next < journal.trimmed {
		return nil, errOvertaken
	}
	entry := journal.entries[r.next]
	if r.next++; isFirst && r.next > 1 && protocol.PieceIn(entry) == nil {
		return nil, errMissing
	}
	return entry, nil
}

type replayer interface {
	Replay([]byte) error
	EndReplay() error
}

// replayOne goes further back after a damaged checkpoint, as a host does.
func (w *world) replayOne(writer *writer, machine replayer) (isOver bool, err error) {
	entry, err := writer.read(w.log(writer.name))
	if entry != nil {
		err = machine.Replay(entry)
	} else if err == nil {
		err = machine.EndReplay()
	}
	switch {
	case !errors.Is(err, protocol.ErrDamagedCheckpoint):
		if n, isNode := machine.(*node.Node); isNode && entry == nil && n.Restored() {
			w.checkpoints.restored++
		}
		return entry == nil, err
	case writer.whole:
		return true, protocol.NoWayBack(writer.name, err)
	default:
		writer.whole, writer.hasBegun = true, false
		w.checkpoints.wentBack++
		return false, nil
	}
}

func (w *world) replayCoordinator(l *life) (err error) {
	w.openLog(l, l.writers[0])
	for isOver := false; !isOver && err == nil; {
		isOver, err = w.replayOne(l.writers[0], l.coordinator)
	}
	return err
}

// checkpointing is how a world takes checkpoints, and what came of that.
type checkpointing struct {
	// odds are against one at each turn of a process. With 0 there are none.
	odds, pieceSize int
	// crashes is how many more processes are killed as a piece lands, and damages how many of those then lose one.
	crashes, damages int

	restored, torn, trimmed, wentBack int
}

func (w *world) checkpointAndTrim(l *life) {
	if w.checkpoints.odds == 0 {
		return
	}
	if l.coordinator != nil {
		for name, before := range l.coordinator.Trims {
			w.trim(name, before)
		}
		if w.trim(l.name, l.writers[0].trail.Spare); w.IntN(w.checkpoints.odds) == 0 {
			l.coordinator.Checkpoint(w.checkpoints.pieceSize)
		}
		return
	}
	for _, n := range l.node.Members() {
		if w.IntN(w.checkpoints.odds) == 0 {
			must(n.AskForCheckpoint())
		}
	}
}

func (w *world) trim(name string, before uint64) {
	journal := w.log(name)
	if cuts := journal.cuts; int(before) > journal.trimmed+1 {
		w.after(w.lag("trimming"), func() {
			if count := min(int(before)-1, len(journal.entries)); journal.cuts == cuts && count > journal.trimmed {
				clear(journal.entries[:count])
				journal.trimmed = count
				w.checkpoints.trimmed++
			}
		})
	}
}

func (w *world) mayCrashInACheckpoint(l *life, entry []byte) {
	piece := protocol.PieceIn(entry)
	if piece == nil || w.checkpoints.crashes == 0 || w.IntN(4*piece.Count) > 0 || l.dead {
		return
	}
	if w.checkpoints.crashes--; !piece.IsLast() {
		w.checkpoints.torn++
	}
	w.kill(l.name)
	w.after(w.Int64N(tickPeriod>>w.IntN(10)), func() {
		for _, writer := range l.writers {
			if w.lives[writer.name] == nil {
				w.mayDamageACheckpoint(l)
				w.start(writer.name)
			}
		}
	})
}

func (w *world) mayDamageACheckpoint(l *life) {
	journal := w.log(l.writers[w.IntN(len(l.writers))].name)
	if w.checkpoints.damages == 0 || len(journal.starts) == 0 || journal.starts[len(journal.starts)-1] == 0 {
		return
	}
	w.checkpoints.damages--
	pieces := journal.entries[journal.starts[len(journal.starts)-1]-1:]
	if pieces[0] == nil {
		return
	}
	i := w.IntN(protocol.PieceIn(pieces[0]).Count)
	if pieces[i] = slices.Clone(pieces[i]); pieces[i] == nil || w.IntN(2) == 0 {
		pieces[i] = nil
	} else {
		pieces[i][len(pieces[i])-1] ^= 1 << w.IntN(8)
	}
}
