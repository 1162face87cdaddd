// Package transport carries the protocol's packets over NATS.
package transport

import "strings"

// Apart from transfers, all of a run's subjects are under tandem.<run>. Each
// names its sender and its receiver, so NATS permissions can confine a process.

// StatusOfAll is answered by the coordinator of every run on the broker.
const StatusOfAll = "tandem.status"

func under(run string, tokens ...string) string {
	return "tandem." + run + "." + strings.Join(tokens, ".")
}

// PacketSubject carries packets from one node to another. Either may be "*".
func PacketSubject(run, to, from string) string { return under(run, "to", to, from) }

// JournalSubject holds a node's journal. The node may be "*".
func JournalSubject(run, node string) string { return under(run, "journal", node) }

// InboxPrefix is where a node takes the replies to its requests.
func InboxPrefix(run, node string) string { return under(run, "inbox", node) }

// StatusSubject is answered by a run's coordinator.
func StatusSubject(run string) string { return under(run, "status") }

// StartSubject takes the request that lets a held run begin.
func StartSubject(run string) string { return under(run, "start") }

// EndSubject carries a run's status once, as it ends.
func EndSubject(run string) string { return under(run, "end") }

// QueueSubject holds a job of an experiment that is "todo", or has "failed".
func QueueSubject(run, state, key string) string { return under(run, "queue", state, key) }

// DoneSubject tells an experiment that a worker has ended a job.
func DoneSubject(run string) string { return under(run, "done") }
