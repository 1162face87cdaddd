package protocol

import (
	"errors"
	"fmt"
	"hash/crc32"
	"slices"

	"github.com/tandem-sim/tandem/internal/base/msgpack"
)

// FirstFormatWithCheckpoints is the oldest JournalFormat whose runs take them.
const FirstFormatWithCheckpoints = 2

// ErrDamagedCheckpoint is for the one at which a replay was to begin. Nothing has been
// restored, so the replay can begin again with the oldest entry that the journal still has.
var ErrDamagedCheckpoint = errors.New("its checkpoint is damaged")

// NoWayBack returns the error for a journal that has nothing to begin with.
func NoWayBack(whose string, err error) error {
	return fmt.Errorf("the journal of %s: %w, and there is no older one to go back to; restore the broker's store from a copy, or delete the run and start afresh", whose, err)
}

// Piece is an entry that holds part of a checkpoint. The pieces of one are consecutive
// entries. A checkpoint adds nothing to those before it, so a replay that has had them skips it.
type Piece struct {
	Index, Count int
	sum          uint64 // the CRC-32 of the whole checkpoint
	data         []byte
}

// pieceOverhead is the most that a piece takes beside its data.
const pieceOverhead = 32

func (*Piece) recordType() recordType { return pieceRecord }

func (p *Piece) code(c codec) {
	count(c, &p.Index)
	count(c, &p.Count)
	integer(c, &p.sum)
	c.bytes(&p.data)
}

// IsLast reports whether the piece completes its checkpoint.
func (p *Piece) IsLast() bool { return p.Index == p.Count-1 }

// Pieces cuts a checkpoint into entries of at most some size.
func Pieces(checkpoint []byte, size int) (entries [][]byte) {
	parts, sum := slices.Collect(slices.Chunk(checkpoint, max(1, size-pieceOverhead))), uint64(crc32.ChecksumIEEE(checkpoint))
	for i, part := range parts {
		var w msgpack.Writer
		WriteRecord(&w, &Piece{i, len(parts), sum, part})
		entries = append(entries, w.Data())
	}
	return entries
}

// PieceIn returns nil for any other entry. A piece that cannot be read has a Count of 0.
func PieceIn(entry []byte) *Piece {
	if len(entry) == 0 || recordType(entry[0]) != pieceRecord {
		return nil
	}
	p, r := new(Piece), msgpack.NewReader(entry[1:])
	if p.code(codec{r: r}); r.Close() != nil {
		return new(Piece)
	}
	return p
}

// Opening puts together the checkpoint with which a replay begins, if it begins with one.
type Opening struct {
	isOver bool
	pieces int
	data   []byte
}

// Take is given each entry. It reports whether that is a piece, and returns the checkpoint once it is whole.
func (o *Opening) Take(entry []byte) (checkpoint []byte, isPiece bool, err error) {
	p := PieceIn(entry)
	switch {
	case o.isOver:
		return nil, p != nil, nil
	case p == nil:
		return nil, false, o.End()
	}
	o.pieces, o.data = o.pieces+1, append(o.data, p.data...)
	switch {
	case p.Index != o.pieces-1 || p.Index >= p.Count || p.IsLast() && uint64(crc32.ChecksumIEEE(o.data)) != p.sum:
		return nil, true, o.End()
	case p.IsLast():
		checkpoint, *o = o.data, Opening{isOver: true}
	}
	return checkpoint, true, nil
}

// End is for the end of the journal.
func (o *Opening) End() error {
	if o.pieces > 0 {
		*o = Opening{}
		return ErrDamagedCheckpoint
	}
	o.isOver = true
	return nil
}

// Trail follows where a journal's checkpoints lie, for whoever stores its entries. A position is any number above 0 that grows with each.
type Trail struct {
	// Start is the first piece of the last whole checkpoint, where a replay begins; or 0.
	Start uint64
	// Spare is that of the one before, which is kept in case the last is damaged. Nothing before it is needed.
	Spare   uint64
	pending uint64
}

// Note takes an entry that has been stored.
func (t *Trail) Note(entry []byte, position uint64) {
	p := PieceIn(entry)
	if p != nil && p.Index == 0 {
		t.pending = position
	}
	if p != nil && p.IsLast() {
		t.Start, t.Spare = t.pending, t.Start
	}
}
