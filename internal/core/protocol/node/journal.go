package node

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

// journal writes the entries from which a node can run again.
type journal struct {
	window    int // of each sender
	entrySize int
	// An idle reader's mark matters too: it lets old versions be collected.
	marksWhenIdle bool

	writing, scratch msgpack.Writer
	sealed           collections.Queue[entry]
	counts           []int64 // of the inputs written, by InSlot
	inputWeight      int     // in writing
	unmarked         bool    // it has run steps since the last mark

	mark, storedMark lbts.Tag
	markedJoins      int

	pieces          int // among those sealed
	sinceCheckpoint int // bytes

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

func newJournal(node *plan.Node, window, entrySize int) journal {
	return journal{window: window, entrySize: entrySize, marksWhenIdle: len(node.Reads) > 0, counts: make([]int64, len(node.In))}
}

func (j *journal) hash(m *kernel.Message) uint64 { return protocol.Hash(&j.scratch, m) }
func (j *journal) noteStep()                     { j.unmarked = true }
func (j *journal) isBehind() bool                { return j.sealed.Len()-j.pieces >= maxUnstored }

func (j *journal) log(r protocol.Record) {
	before := len(j.writing.Data())
	if protocol.WriteRecord(&j.writing, r); before > 0 && len(j.writing.Data()) >= j.entrySize {
		j.writing.Truncate(before)
		j.seal()
		protocol.WriteRecord(&j.writing, r)
	}
}

func (j *journal) logInput(m *kernel.Message, weight int) {
	j.input.Message = m
	j.log(&j.input) // before it is counted, as this may seal an entry that lacks it
	j.counts[m.Edge.InSlot], j.inputWeight = m.Sequence, j.inputWeight+weight
}

func (j *journal) logOutput(r protocol.OutputRecord) {
	j.output = r
	j.log(&j.output)
}

func (j *journal) seal() {
	protocol.EndEntry(&j.writing)
	j.sealed.Push(entry{data: bytes.Clone(j.writing.Data()), counts: slices.Clone(j.counts), inputWeight: j.inputWeight, mark: j.mark})
	j.sinceCheckpoint += len(j.writing.Data())
	j.writing.Reset()
	j.inputWeight = 0
}

// sealIfNews closes an entry with a mark, unless there is nothing new to store.
func (j *journal) sealIfNews(mark *protocol.MarkRecord) {
	if len(j.writing.Data()) > 0 || j.mark.Before(mark.At) && (j.unmarked || j.marksWhenIdle) {
		j.sealWith(mark)
	}
}

// sealWith takes a mark that has all the late joins, and writes the new ones.
func (j *journal) sealWith(mark *protocol.MarkRecord) {
	j.log(&protocol.MarkRecord{At: mark.At, Keep: mark.Keep, FirstJoin: j.markedJoins, Joins: mark.Joins[j.markedJoins:]})
	j.mark, j.unmarked, j.markedJoins = mark.At, false, len(mark.Joins)
	j.seal()
}

// addCheckpoint puts it after an entry of its own mark. So no journal starts with a piece until it has been trimmed.
func (j *journal) addCheckpoint(mark *protocol.MarkRecord, saved []byte, pieceSize int) {
	j.sealWith(mark)
	for _, piece := range protocol.Pieces(saved, cmp.Or(pieceSize, j.entrySize)) {
		j.sealed.Push(entry{data: piece, mark: j.mark, isPiece: true})
		j.pieces++
	}
	j.sinceCheckpoint = 0
}

// restore takes a mark that an earlier life stored.
func (j *journal) restore(r *protocol.MarkRecord) {
	j.mark, j.storedMark, j.markedJoins = r.At, r.At, r.FirstJoin+len(r.Joins)
}

func (j *journal) isUrgent(forAnyInput bool) bool {
	return j.sealed.Len() > 0 || j.inputWeight >= j.window/2 || j.inputWeight > 0 && forAnyInput
}

// next returns the oldest entry that is not yet stored, or nil.
func (j *journal) next() []byte {
	if j.sealed.Len() == 0 {
		return nil
	}
	return j.sealed.At(0).data
}

// stored drops that entry. It returns the inputs up to its end, and whether it had so many that their senders may be held.
func (j *journal) stored() (counts []int64, isLarge bool) {
	e, _ := j.sealed.Pop()
	if j.storedMark = e.mark; e.isPiece {
		j.pieces--
	}
	return e.counts, e.inputWeight >= j.window/2
}
