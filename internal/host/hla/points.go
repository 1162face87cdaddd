package hla

import "github.com/tandem-sim/tandem/internal/host/hla/fedpro"

// A synchronisation point has one member, the federate itself. Time is what keeps it in step with the rest.

// maxNames bounds the labels and the names of instances that a federate may hold, and maxName the length of each.
const (
	maxNames = 4096
	maxName  = 1024
)

// The reasons for which a point is not registered.
const (
	labelNotUnique  = 0
	memberNotJoined = 1
)

func (f *federate) announce(label string, tag []byte) {
	f.points[label] = true
	f.connection.cause(fedpro.AnnounceSynchronizationPoint, message{}.WithText(1, label).With(2, tag))
}

func (f *federate) registerPoint(m message) (message, error) {
	label := m.Text(1)
	fail := func(reason uint64) (message, error) {
		f.connection.cause(fedpro.SynchronizationPointRegistrationFailed, message{}.WithText(1, label).WithNumber(2, reason))
		return nil, nil
	}
	for _, member := range m.List(3) {
		if other := f.nodeAt(member.AsHandle()); other == nil {
			return fail(memberNotJoined)
		} else if other != f.node {
			return nil, refuse("Tandem does not serve a synchronisation point that has another member, such as %s", other.Name)
		}
	}
	switch {
	case f.points[label]:
		return fail(labelNotUnique)
	case len(f.points) >= maxNames || len(label) > maxName:
		return nil, refuse("a federate may have %d synchronisation points open, with labels of %d bytes", maxNames, maxName)
	}
	f.connection.cause(fedpro.SynchronizationPointRegistrationSucceeded, message{}.WithText(1, label))
	f.announce(label, m.Bytes(2))
	return nil, nil
}

func (f *federate) achievePoint(m message) (message, error) {
	label := m.Text(1)
	if !f.points[label] {
		return nil, throw("SynchronizationPointLabelNotAnnounced", "%.60q has not been announced; register it, or list it under the federate's sync_points", label)
	}
	delete(f.points, label)
	var failed message
	if !m.Flag(2) {
		failed = failed.WithHandle(1, handleOf(f.node))
	}
	f.connection.cause(fedpro.FederationSynchronized, message{}.WithText(1, label).With(2, failed))
	return nil, nil
}
