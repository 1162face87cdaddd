package protocol

import (
	"errors"
	"fmt"

	"github.com/tandem-sim/tandem/internal/base/msgpack"
	"github.com/tandem-sim/tandem/internal/core/kernel"
	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// JournalFormat is the version of the entries of a new run. A run keeps the one
// that it began with, and models are told it, so that they can replay as they ran.
const JournalFormat = 2

// StartAgain is what to do about a journal that may or may not be whole.
const StartAgain = "Stop every part of the run, and start them all again with the same run ID; " +
	"if that fails in the same way, delete the run and start afresh"

// AfterLoss is what to do when the journal has lost entries that the broker had confirmed.
const AfterLoss = "that can follow a power cut, unless the broker syncs every write. " + StartAgain

// Lost returns the error for a journal that lacks something which others have relied on.
func Lost(whose, what string) error {
	return fmt.Errorf("the journal of %s has lost entries that the broker had confirmed (%s); %s", whose, what, AfterLoss)
}

// IsOutcome reports whether an entry of the coordinator's journal says that the run is complete.
func IsOutcome(entry []byte) bool { return recordType(msgpack.NewReader(entry).Int()) == outcomeRecord }

// A node's journal entry is a row of records and then endRecord, and the
// coordinator's is one record, as is a Piece of either. Each is its type and then its fields. The
// numbers and layouts in this file are a stored format.
type recordType uint8

const (
	endRecord recordType = iota
	inputRecord
	outputRecord
	versionRecord
	releaseRecord
	markRecord

	headerRecord
	fenceRecord
	outcomeRecord
	modelsRecord

	pieceRecord
)

// Record is a pointer to one of the types in this file.
type Record interface {
	recordType() recordType
	code(c codec)
}

func (*InputRecord) recordType() recordType   { return inputRecord }
func (*OutputRecord) recordType() recordType  { return outputRecord }
func (*VersionRecord) recordType() recordType { return versionRecord }
func (*ReleaseRecord) recordType() recordType { return releaseRecord }
func (*MarkRecord) recordType() recordType    { return markRecord }
func (*HeaderRecord) recordType() recordType  { return headerRecord }
func (*FenceRecord) recordType() recordType   { return fenceRecord }
func (*OutcomeRecord) recordType() recordType { return outcomeRecord }
func (*ModelsRecord) recordType() recordType  { return modelsRecord }

// InputRecord is a message that a node took.
type InputRecord struct{ Message *kernel.Message }

func (r *InputRecord) code(c codec) { c.message(&r.Message) }

// OutputRecord is the hash of a message that a node sent at a tag.
type OutputRecord struct {
	Slot int
	At   lbts.Tag
	Hash uint64
}

func (r *OutputRecord) code(c codec) {
	index(c, &r.Slot, c.outs)
	c.tag(&r.At)
	integer(c, &r.Hash)
}

// VersionRecord is a value that a node read, first at this tag.
type VersionRecord struct {
	Variable int
	At       lbts.Tag
	Value    any
}

func (r *VersionRecord) code(c codec) {
	index(c, &r.Variable, c.variables)
	c.tag(&r.At)
	c.value(&r.Value)
}

// ReleaseRecord says that a receiver has stored so many of a node's messages.
type ReleaseRecord SlotCount

func (r *ReleaseRecord) code(c codec) {
	index(c, &r.Slot, c.outs)
	count(c, &r.Count)
}

// MarkRecord says that a node has run everything before a tag.
type MarkRecord struct {
	At   lbts.Tag
	Keep ets.Time // as in a Grant
	// Joins are those heard of since the last mark.
	FirstJoin int
	Joins     []LateJoin
}

func (r *MarkRecord) code(c codec) {
	c.tag(&r.At)
	count(c, &r.Keep)
	count(c, &r.FirstJoin)
	codeJoins(c, &r.Joins)
}

// HeaderRecord is the coordinator's first. Its last starts the same, so that
// either alone tells a process whether the run is its own.
type HeaderRecord struct {
	Format int
	Facts  []config.Fact
}

func (r *HeaderRecord) code(c codec) {
	if integer(c, &r.Format); c.r != nil && !r.isKnownFormat() {
		c.r.Discard()
		return
	}
	codeFacts(c, &r.Facts)
}

func (r *HeaderRecord) isKnownFormat() bool { return r.Format >= 1 && r.Format <= JournalFormat }

// Mismatch returns why the journal is not for this federation, or "".
func (r *HeaderRecord) Mismatch(p *plan.Plan) string {
	if !r.isKnownFormat() {
		return fmt.Sprintf("the run's journal has format %d, and this version of Tandem reads formats 1 to %d", r.Format, JournalFormat)
	}
	if different := Differences(r.Facts, p.Fingerprint); different != "" {
		return "its federation is not the one that the run was started with: " + different + "; choose another --run, or delete that run"
	}
	return ""
}

// FenceRecord moves the time before which no other replica joins.
type FenceRecord struct {
	At    ets.Time
	Joins []LateJoin // the new ones
}

func (r *FenceRecord) code(c codec) {
	count(c, &r.At)
	codeJoins(c, &r.Joins)
}

// ModelsRecord has the hashes with which some block models first joined.
type ModelsRecord []ModelHash

// ModelHash is that of one node's block model.
type ModelHash struct {
	Node int
	Hash string
}

func (r *ModelsRecord) code(c codec) {
	list(c, (*[]ModelHash)(r), c.nodes, func(m *ModelHash) {
		index(c, &m.Node, c.nodes)
		c.text(&m.Hash)
	})
}

// OutcomeRecord says that the run is complete.
type OutcomeRecord struct {
	HeaderRecord
	Models ModelsRecord
	Totals Totals
}

func (r *OutcomeRecord) code(c codec) {
	if r.HeaderRecord.code(c); c.r != nil && r.Mismatch(c.plan) != "" {
		c.r.Discard() // the rest is about other nodes
		return
	}
	r.Models.code(c)
	r.Totals.code(c)
}

// WriteRecord adds a record to an entry.
func WriteRecord(entry *msgpack.Writer, r Record) {
	entry.Int(int64(r.recordType()))
	r.code(codec{w: entry, bounds: &unbounded})
}

var unbounded bounds

// EndEntry closes a node's entry.
func EndEntry(entry *msgpack.Writer) { entry.Int(int64(endRecord)) }

var emptyRecords = [...]func() Record{
	inputRecord:   func() Record { return new(InputRecord) },
	outputRecord:  func() Record { return new(OutputRecord) },
	versionRecord: func() Record { return new(VersionRecord) },
	releaseRecord: func() Record { return new(ReleaseRecord) },
	markRecord:    func() Record { return new(MarkRecord) },
	headerRecord:  func() Record { return new(HeaderRecord) },
	fenceRecord:   func() Record { return new(FenceRecord) },
	outcomeRecord: func() Record { return new(OutcomeRecord) },
	modelsRecord:  func() Record { return new(ModelsRecord) },
}

// NodeEntry reads an entry of the node's own journal.
func (d *Decoder) NodeEntry(data []byte) (records []Record, err error) {
	for c := d.open(data); ; {
		var t recordType
		if index(c, &t, int(markRecord)+1); t == endRecord || c.r.Err() != nil {
			return records, c.r.Close()
		}
		records = append(records, emptyRecords[t]())
		records[len(records)-1].code(c)
	}
}

// CoordinatorEntry reads an entry of the coordinator's journal.
func (d *Decoder) CoordinatorEntry(data []byte) (record Record, err error) {
	c := d.open(data)
	if t := recordType(c.r.Int()); t >= headerRecord && t <= modelsRecord {
		record = emptyRecords[t]()
		record.code(c)
	} else {
		c.r.Fail(errors.New("an entry is of no known type"))
	}
	return record, c.r.Close()
}
