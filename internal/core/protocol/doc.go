// Package protocol keeps the processes of a distributed run in time with each
// other. It has the packets and the journal's records. Package node runs a
// group of kernel.Processes, and package coordinator turns their reports into grants.
//
// Both are state machines with no I/O and no clock. Packets may be lost,
// repeated, delayed and reordered. The caller's duties are:
//
//   - Pass every packet to Receive. One that makes no sense is an error from
//     Receive, and changes nothing.
//   - For a Group, call Step while Ready allows it.
//   - Then call Flush, and send the packets before any other call.
//   - Call Tick a few times a second, and a Group's Pulse every few milliseconds
//     while NeedsPulse says so. Timing affects only speed.
//   - If the run has a journal, then for the coordinator and each member: pass each
//     stored entry to Replay before going on, store each new Entry in order, and
//     call Stored when it is durable.
//
// # Why it is safe
//
// Every process is deterministic, so each report, grant, promise and version of
// a variable is a fact about the one run that the file defines. It stays true
// whoever has crashed since, and in whatever order it is heard. A report says
// "having taken these many messages on each edge, I have sent these many, and
// will do nothing before this tag". A grant says "every message to you that is
// due before this tag is among the first so many of its edge". The coordinator
// can therefore combine any set of reports, old or new, and keeps nothing that
// a fresh set would not rebuild, except the times at which replicas joined.
//
// Answers about room and resources are the exception to "every message". None
// comes unasked, so a grant leaves out the edges on which none was awaited, and
// a node that then asks holds itself back.
//
// # Recovery
//
// Each node journals its own inputs, the versions that it read, a hash of each
// output, and a mark below which it has run everything. A sender keeps a message
// until its receiver has journalled it. So a node that restarts can run up to
// its last mark from its own journal alone, checking its outputs as it goes,
// and its senders still have the rest.
//
// A checkpoint is a node's state just after a mark, with the messages that it
// holds for itself and keeps for others. A replay that begins there is one that
// has come that far, so it needs nobody's agreement. The caller asks for one now
// and then, follows a Trail, and lets the journal be trimmed before the spare.
package protocol
