package protocol

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/tandem-sim/tandem/internal/base/collections"
	"github.com/tandem-sim/tandem/internal/base/msgpack"
	"github.com/tandem-sim/tandem/internal/core/kernel"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// A journal entry is a row of records, each its type and then its fields.
// The numbers and layouts are a stored format: see JournalFormat.
type recordType uint8

const (
	endRecord     recordType = iota
	inputRecord              // a message in the compact form
	outputRecord             // out-slot, tag, hash
	versionRecord            // variable, tag read at, value
	releaseRecord            // out-slot, count
	markRecord               // tag, keep, first late join, late joins

	headerRecord  // the coordinator's first: format, fingerprint
	fenceRecord   // fence, new late joins
	outcomeRecord // format, fingerprint, models, totals
	modelsRecord  // node and hash, for some block models
)

// JournalFormat is the version of the entries of a new run. A run keeps the one
// that it began with, and models are told it, so that they can replay as they ran.
const JournalFormat = 2

// maxUnstored is how many entries may wait for the journal before a node stops.
const maxUnstored = 32

// journal is what a node stores so that it can run again.
type journal struct {
	writing  msgpack.Writer
	sealed   collections.Queue[entry]
	inputs   int  // their weight, in writing
	unmarked bool // it has run steps since the last mark

	mark, storedMark lbts.Tag
	allJoins         []lateJoin
	markedJoins      int

	replaying  bool
	complete   bool // the run is over, and only the monitor's files are wanted
	expected   collections.Queue[output]
	divergence error
}

type entry struct {
	data   []byte
	counts []int64 // of inputs, by InSlot
	inputs int     // their weight
	mark   lbts.Tag
}

type output struct {
	slot int
	at   lbts.Tag
	hash uint64
}

// NeedsJournal reports whether the node has been admitted to a run with a
// journal, and waits for Open.
func (n *Node) NeedsJournal() bool { return n.admitted && !n.open && !n.stopped && n.failure == nil }

// Open starts the replay. Incarnation is positive, and higher than that of any
// earlier life of the node, which can no longer add to the journal.
func (n *Node) Open(incarnation int64) {
	n.incarnation, n.open, n.replaying, n.due = incarnation, true, true, true
}

// NeedsEntry reports whether the replay has run dry, and waits for Replay or EndReplay.
func (n *Node) NeedsEntry() bool {
	return n.replaying && n.failure == nil && !n.stopped && n.State() != Running
}

// Replay takes the next entry that earlier lives stored.
func (n *Node) Replay(data []byte) error {
	if err := n.checkNothingIsMissing(); err != nil {
		return err
	}
	r := msgpack.NewReader(data)
	for c := (codec{r: r}); r.Err() == nil; {
		var record recordType
		if index(c, &record, int(markRecord)+1); record == endRecord {
			break
		}
		n.replayRecord(c, record)
	}
	if err := r.Close(); err != nil {
		return fmt.Errorf("the journal of %s is damaged: %w", n.plan.Title(n.node), err)
	}
	return nil
}

func (n *Node) replayRecord(c codec, record recordType) {
	switch record {
	case inputRecord:
		if m := readMessage(c.r, n.plan, n.node); m != nil && m.Sequence == n.in[m.Edge.InSlot].count+1 {
			n.accept(promised{Message: m})
		} else {
			c.r.Fail(fmt.Errorf("an input is out of sequence"))
		}
	case outputRecord:
		var o output
		if n.codeOutput(c, &o); c.r.Err() == nil {
			n.expected.Push(o)
		}
	case versionRecord:
		n.replayVersion(c)
	case releaseRecord:
		var stored slotCount
		index(c, &stored.slot, len(n.out))
		if count(c, &stored.count); c.r.Err() == nil {
			n.release(stored)
		}
	case markRecord:
		var keep ets.Time
		var joins []lateJoin
		var firstJoin int
		if n.codeMark(c, &keep, &firstJoin, &joins); firstJoin > n.joins {
			c.r.Fail(fmt.Errorf("a late join is out of sequence"))
			return
		}
		n.learnJoins(firstJoin, joins)
		n.markedJoins = firstJoin + len(joins)
		if n.storedMark = n.mark; n.node.Kind != plan.Monitor {
			n.granted = n.mark
		}
		for _, r := range n.asked {
			n.believe(&n.in[r.answers.InSlot], 0, pledge{due: n.mark})
		}
		if n.keeper != nil {
			n.keeper.keep = max(n.keeper.keep, keep)
		}
	}
}

func (n *Node) codeOutput(c codec, o *output) {
	index(c, &o.slot, len(n.out))
	c.tag(&o.at)
	integer(c, &o.hash)
}

func (n *Node) codeMark(c codec, keep *ets.Time, firstJoin *int, joins *[]lateJoin) {
	c.tag(&n.mark)
	count(c, keep)
	count(c, firstJoin)
	codeJoins(c, n.plan, joins)
}

// EndReplay says that the journal has no more entries.
func (n *Node) EndReplay() error {
	if err := n.checkNothingIsMissing(); err != nil {
		return err
	}
	n.replaying, n.heartbeat, n.promisesMoved = false, true, true
	for slot := range n.in {
		in := &n.in[slot]
		n.acceptEarly(in)
		in.missing = n.incarnation > 0 && n.node.In[slot].From != n.node
	}
	n.useGrants()
	n.spendCredit()
	n.finishIfComplete()
	return nil
}

func (n *Node) checkNothingIsMissing() error {
	if n.expected.Len() > 0 && n.expected.At(0).at.Before(n.mark) {
		return n.diverge("it has not sent " + n.describeExpected(n.expected.At(0), nil))
	}
	return nil
}

// checkOutput journals a new message, or checks one that an earlier life sent.
func (n *Node) checkOutput(m *kernel.Message, hash uint64) (repeated bool) {
	sent := output{slot: m.Edge.OutSlot, at: n.process.Now(), hash: hash}
	before, repeated := n.expected.Pop()
	switch {
	case repeated && before != sent:
		_ = n.diverge(fmt.Sprintf("it now sends %s where it sent %s", n.describeSent(m), n.describeExpected(before, m)))
	case !repeated && n.replaying:
		_ = n.diverge(fmt.Sprintf("it now sends %s, which it did not send before", n.describeSent(m)))
	case !repeated:
		n.codeOutput(n.log(outputRecord), &sent)
	}
	return repeated
}

func (n *Node) diverge(difference string) error {
	if n.divergence == nil {
		n.divergence = fmt.Errorf("%s is not deterministic, or its model has changed: running again from its journal, %s", n.plan.Title(n.node), difference)
	}
	return n.divergence
}

func (n *Node) describeSent(m *kernel.Message) string {
	text := describe(n.plan, m.Edge, m.Sequence) + " at " + n.plan.Clock.Format(m.Sent)
	if m.Entity == nil {
		return text
	}
	details := []string{"arriving at " + n.plan.Clock.Format(ets.Time(m.Due.Ticks))}
	for i, attribute := range m.Entity.Type().Attributes {
		details = append(details, fmt.Sprintf("%s %.40s", attribute.Name, fmt.Sprintf("%#v", m.Entity.At(i))))
	}
	return text + " (" + strings.Join(details, ", ") + ")"
}

func (n *Node) describeExpected(o output, instead *kernel.Message) string {
	edge, at := n.node.Out[o.slot], n.plan.Clock.Format(ets.Time(o.at.Ticks))
	if instead != nil && instead.Edge == edge {
		return "a different one at " + at
	}
	return describe(n.plan, edge, n.out[o.slot].count+1) + " at " + at
}

// log starts a record.
func (n *Node) log(record recordType) codec {
	if len(n.writing.Data()) >= fullPacket {
		n.seal()
	}
	n.writing.Int(int64(record))
	return codec{w: &n.writing}
}

func (n *Node) logInput(m *kernel.Message) {
	if !n.replaying {
		writeMessage(n.log(inputRecord).w, m)
		n.inputs += weight(m)
	}
}

func (n *Node) logRelease(stored slotCount) {
	if n.journaled && !n.replaying && !n.finished {
		c := n.log(releaseRecord)
		index(c, &stored.slot, len(n.out))
		count(c, &stored.count)
	}
}

func (n *Node) seal() {
	n.writing.Int(int64(endRecord))
	sealed := entry{data: bytes.Clone(n.writing.Data()), counts: make([]int64, len(n.in)), inputs: n.inputs, mark: n.mark}
	for slot := range n.in {
		sealed.counts[slot] = n.in[slot].count
	}
	n.sealed.Push(sealed)
	n.writing.Reset()
	n.inputs = 0
}

// EntryIsUrgent reports whether others are, or soon will be, waiting for the
// next entry. Otherwise a few entries a second are enough.
func (n *Node) EntryIsUrgent() bool {
	return n.sealed.Len() > 0 || n.inputs >= n.window/2 || n.inputs > 0 && (n.finished || n.node.Kind == plan.Monitor)
}

// Entry returns the next entry to store, or nil. It returns the same one until Stored.
func (n *Node) Entry() []byte {
	if !n.journaled || !n.open || n.replaying || n.failure != nil || n.divergence != nil {
		return nil
	}
	if n.sealed.Len() == 0 {
		n.sealWithMark()
	}
	if n.sealed.Len() == 0 {
		return nil
	}
	return n.sealed.At(0).data
}

func (n *Node) sealWithMark() {
	mark := lbts.Min(n.frontier(), lbts.Tag{Ticks: int64(n.plan.End)})
	if n.finished {
		mark = lbts.Never()
	}
	// An idle reader's mark matters too: it lets old versions be collected.
	if len(n.writing.Data()) == 0 && (!n.mark.Before(mark) || !n.unmarked && len(n.node.Reads) == 0) {
		return
	}
	var keep ets.Time
	if n.keeper != nil {
		keep = n.keeper.keep
	}
	c, joins := n.log(markRecord), n.allJoins[n.markedJoins:]
	n.mark, n.unmarked = mark, false
	n.codeMark(c, &keep, &n.markedJoins, &joins)
	n.markedJoins += len(joins)
	n.seal()
}

// Stored says that the last Entry is durable.
func (n *Node) Stored() {
	stored, _ := n.sealed.Pop()
	for slot, count := range stored.counts {
		if n.in[slot].stored < count {
			n.in[slot].stored, n.stale = count, true
			n.owed = n.owed || stored.inputs >= n.window/2 || n.finished || n.node.Kind == plan.Monitor
		}
	}
	n.storedMark = stored.mark
}

func (n *Node) journalIsBehind() bool { return n.sealed.Len() >= maxUnstored }
