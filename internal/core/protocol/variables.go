package protocol

import (
	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// Span is a version of a variable and the reads that see it: those after
// Written, up to and including Until. For the newest version, Until is the
// time guarantee.
type Span struct {
	Number         int64
	Written, Until lbts.Tag
	Value          any
	Pushed         bool
	// Collected says that the version is gone, as every reader had stored that it was past it.
	Collected bool
}

func (s *Span) code(c codec) {
	count(c, &s.Number)
	c.tag(&s.Written)
	c.tag(&s.Until)
	c.value(&s.Value)
	c.flag(&s.Pushed)
	c.flag(&s.Collected)
}

// Covers reports whether a read at a tag sees the version.
func (s *Span) Covers(at lbts.Tag) bool { return s.Written.Before(at) && !s.Until.Before(at) }

// Read asks for the version at a tag, and says whether later ones should be
// pushed. With the zero tag it says only the latter.
type Read struct {
	At   lbts.Tag
	Push bool
}

func (r *Read) code(c codec) {
	c.tag(&r.At)
	c.flag(&r.Push)
}

// Spans is versions of the variable that sends them.
type Spans []Span

func (s *Spans) code(c codec) { many(c, (*[]Span)(s), func(s *Span) { s.code(c) }) }

// AlwaysPushes reports whether a method has every version pushed to every reader.
func AlwaysPushes(m config.Method) bool { return m == config.PushRO || m == config.PushROTG }
