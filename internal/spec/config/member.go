package config

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/tandem-sim/tandem/internal/spec/yamlfile"
)

// MemberName returns the name under which a replica runs: the federate's own
// if it is not replicated, and otherwise Name-replica.
func (f *Federate) MemberName(replica int) string {
	if !f.Replicated || replica == AllReplicas {
		return f.Name
	}
	return f.Name + "-" + strconv.Itoa(replica)
}

// splitReplica takes apart a name of the form that MemberName gives a replica.
func splitReplica(name string) (base string, replica int, ok bool) {
	dash := strings.LastIndexByte(name, '-')
	replica, err := strconv.Atoi(name[dash+1:])
	if dash < 0 || err != nil || strconv.Itoa(replica) != name[dash+1:] {
		return "", 0, false
	}
	return name[:dash], replica, true
}

// member finds the federate or replica that a link or a shared thing names.
func (l *loader) member(at *yamlfile.Node, name string) (Member, bool) {
	if f := l.federates.ByName[name]; f != nil {
		return Member{f.index, AllReplicas}, true
	}
	base, replica, indexed := splitReplica(name)
	switch f := l.federates.ByName[base]; {
	case l.federates.Unreadable:
	case !indexed || f == nil:
		l.Unknown(at, "federate", name, l.federates.Names)
	case f.sizeInDoubt:
	case !f.Replicated:
		l.Fail(at, fmt.Sprintf("federate %s has no replicas", yamlfile.Quote(base)), "write "+yamlfile.Quote(base))
	case replica >= f.MaxReplicas:
		l.Fail(at, "there is no replica "+yamlfile.Quote(name), "the last one is "+yamlfile.Quote(f.MemberName(f.MaxReplicas-1)))
	default:
		return Member{f.index, replica}, true
	}
	return Member{}, false
}

func (l *loader) federateOf(m Member) *federateInfo { return l.federates.All[m.Federate] }

// size returns how many running federates the members may come to.
func (l *loader) size(members ...Member) (total int) {
	for _, m := range members {
		if m.Replica == AllReplicas {
			total += l.out.Federates[m.Federate].MaxReplicas
		} else {
			total++
		}
	}
	return total
}

// couple counts pairs of a sender and a receiver, each of which costs memory in a run.
func (l *loader) couple(at *yamlfile.Node, senders, receivers int) {
	if l.pairs > maxPairs {
		return
	}
	if l.pairs += senders * receivers; l.pairs > maxPairs {
		l.Fail(at, fmt.Sprintf("there are more pairs of a sender and a receiver than the limit of %d", maxPairs),
			"links, events and variables couple each of their senders to each of their receivers; use fewer replicas")
	}
}

// memberSet holds members by federate and then by replica.
type memberSet map[int]map[int]bool

func (s memberSet) add(m Member) {
	if s[m.Federate] == nil {
		s[m.Federate] = map[int]bool{}
	}
	s[m.Federate][m.Replica] = true
}

// overlaps reports whether the set has any of the replicas that m stands for.
func (s memberSet) overlaps(m Member) bool {
	replicas := s[m.Federate]
	return replicas[AllReplicas] || replicas[m.Replica] || m.Replica == AllReplicas && len(replicas) > 0
}
