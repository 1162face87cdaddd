package ets

import "strings"

// Root is the first token of every transfer's subject. Nothing else is
// published under it.
const Root = "transferEntity"

// Subject is a place in the hierarchy
// transferEntity.<destination>.<source>.<entity>.<run>. An empty field stands
// for any value, which makes the subject one to subscribe to.
type Subject struct {
	Destination, Source, Entity, Run string
}

// String returns the NATS subject.
func (s Subject) String() string {
	tokens := []string{Root, s.Destination, s.Source, s.Entity, s.Run}
	for i, token := range tokens {
		if token == "" {
			tokens[i] = "*"
		}
	}
	return strings.Join(tokens, ".")
}

// ParseSubject takes apart the subject on which a transfer arrived.
func ParseSubject(subject string) (Subject, bool) {
	var tokens [4]string
	rest, more := strings.CutPrefix(subject, Root+".")
	for i := 0; i < len(tokens) && more; i++ {
		tokens[i], rest, more = strings.Cut(rest, ".")
	}
	for _, token := range tokens {
		if more || !ValidToken(token) {
			return Subject{}, false
		}
	}
	return Subject{Destination: tokens[0], Source: tokens[1], Entity: tokens[2], Run: tokens[3]}, true
}

// ValidToken reports whether name can be a federate, an entity type or a run:
// 1 to 128 ASCII letters, digits, "_" and "-".
func ValidToken(name string) bool {
	for _, c := range []byte(name) {
		letter := 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z'
		if digit := '0' <= c && c <= '9'; !letter && !digit && c != '_' && c != '-' {
			return false
		}
	}
	return name != "" && len(name) <= 128
}
