// Package journaling writes a node's journal, and holds a later life to it.
package journaling

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/tandem-sim/tandem/internal/base/collections"
	"github.com/tandem-sim/tandem/internal/base/msgpack"
	"github.com/tandem-sim/tandem/internal/core/kernel"
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// maxUnstored is how many entries may wait for the journal before a node stops.
const maxUnstored = 128

// Writer writes the entries from which a node can run again.
type Writer struct {
	window    int // of each sender
	entrySize int
	// An idle reader's mark matters too: it lets old versions be collected.
	marksWhenIdle bool

	writing, scratch msgpack.Writer
	sealed           collections.Queue[entry]
	counts           []int64 // of the inputs written, by InSlot
	inputWeight      int     // in writing
	unmarked         bool    // it has run steps since the last mark

	Mark, StoredMark lbts.Tag
	markedJoins      int

	Pieces          int // among those sealed
	SinceCheckpoint int // bytes

	// The commonest records are written from here, which spares an allocation.
	input  protocol.InputRecord
	output protocol.OutputRecord
}

type entry struct {
	data        []byte
	counts      []int64
	inputWeight int
	mark        lbts.Tag
	isPiece     bool
}

// NewWriter takes the window of each sender, and the size at which an entry is sealed.
func NewWriter(node *plan.Node, window, entrySize int) Writer {
	return Writer{window: window, entrySize: entrySize, marksWhenIdle: len(node.Reads) > 0, counts: make([]int64, len(node.In))}
}

// Hash returns what the journal keeps of an output.
func (j *Writer) Hash(m *kernel.Message) uint64 { return protocol.Hash(&j.scratch, m) }

// NoteStep makes the next mark news.
func (j *Writer) NoteStep() { j.unmarked = true }

// IsBehind reports whether the node must wait for its entries to be stored.
func (j *Writer) IsBehind() bool { return j.sealed.Len()-j.Pieces >= maxUnstored }

// Log adds a record, in a new entry if it does not fit.
func (j *Writer) Log(r protocol.Record) {
	before := len(j.writing.Data())
	if protocol.WriteRecord(&j.writing, r); before > 0 && len(j.writing.Data()) >= j.entrySize {
		j.writing.Truncate(before)
		j.seal()
		protocol.WriteRecord(&j.writing, r)
	}
}

// LogInput also counts the message towards its entry.
func (j *Writer) LogInput(m *kernel.Message, weight int) {
	j.input.Message = m
	j.Log(&j.input) // before it is counted, as this may seal an entry that lacks it
	j.counts[m.Edge.InSlot], j.inputWeight = m.Sequence, j.inputWeight+weight
}

// LogOutput is Log with no allocation.
func (j *Writer) LogOutput(r protocol.OutputRecord) {
	j.output = r
	j.Log(&j.output)
}

func (j *Writer) seal() {
	protocol.EndEntry(&j.writing)
	j.sealed.Push(entry{data: bytes.Clone(j.writing.Data()), counts: slices.Clone(j.counts), inputWeight: j.inputWeight, mark: j.Mark})
	j.SinceCheckpoint += len(j.writing.Data())
	j.writing.Reset()
	j.inputWeight = 0
}

// SealIfNews closes an entry with a mark, unless there is nothing new to store.
func (j *Writer) SealIfNews(mark *protocol.MarkRecord) {
	if len(j.writing.Data()) > 0 || j.Mark.Before(mark.At) && (j.unmarked || j.marksWhenIdle) {
		j.sealWith(mark)
	}
}

// sealWith takes a mark that has all the late joins, and writes the new ones.
func (j *Writer) sealWith(mark *protocol.MarkRecord) {
	j.Log(&protocol.MarkRecord{At: mark.At, Keep: mark.Keep, FirstJoin: j.markedJoins, Joins: mark.Joins[j.markedJoins:]})
	j.Mark, j.unmarked, j.markedJoins = mark.At, false, len(mark.Joins)
	j.seal()
}

// AddCheckpoint puts it after an entry of its own mark. So no journal starts with a piece until it has been trimmed.
func (j *Writer) AddCheckpoint(mark *protocol.MarkRecord, saved []byte, pieceSize int) {
	j.sealWith(mark)
	for _, piece := range protocol.Pieces(saved, cmp.Or(pieceSize, j.entrySize)) {
		j.sealed.Push(entry{data: piece, mark: j.Mark, isPiece: true})
		j.Pieces++
	}
	j.SinceCheckpoint = 0
}

// Restore takes a mark that an earlier life stored.
func (j *Writer) Restore(r *protocol.MarkRecord) {
	j.Mark, j.StoredMark, j.markedJoins = r.At, r.At, r.FirstJoin+len(r.Joins)
}

// IsUrgent reports whether storing should not wait for a tick.
func (j *Writer) IsUrgent(forAnyInput bool) bool {
	return j.sealed.Len() > 0 || j.inputWeight >= j.window/2 || j.inputWeight > 0 && forAnyInput
}

// Next returns the oldest entry that is not yet stored, or nil.
func (j *Writer) Next() []byte {
	if j.sealed.Len() == 0 {
		return nil
	}
	return j.sealed.At(0).data
}

// Stored drops that entry. It returns the inputs up to its end, and whether it had so many that their senders may be held.
func (j *Writer) Stored() (counts []int64, isLarge bool) {
	e, _ := j.sealed.Pop()
	if j.StoredMark = e.mark; e.isPiece {
		j.Pieces--
	}
	return e.counts, e.inputWeight >= j.window/2
}
