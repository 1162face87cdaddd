package blockmodel

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tandem-sim/tandem/internal/spec/decode"
	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/internal/spec/yamlfile"
)

// Pauses is how shared events stop and restart an activity's intake.
type Pauses struct {
	Pause, Resume []string
	// EndedBy, if set, has for each of Pause the one event that ends it, or "". Otherwise any of Resume ends them all.
	EndedBy []string
	// StartInPause is nil unless the file says whether work may begin in a pause, which by default it may.
	StartInPause *bool
}

// Breaks is how an activity breaks down.
type Breaks struct {
	After, For *value.Spec
	// ByWork counts only the time in which some server works towards After.
	ByWork bool
	// Restart has stopped work begin again, and not go on where it was.
	Restart bool
}

func (m *modelReader) readPauses(b *blockInfo) {
	b.Pause = m.eventNames(b.keys.Get("pause"), "receivers")
	resumes := yamlfile.OneOrMany(b.keys.Get("resume"))
	if len(resumes) == 1 && resumes[0].Kind == yamlfile.Mapping {
		resumes = m.readEndings(b, resumes[0])
	}
	for _, n := range resumes {
		name := m.eventName(n, "receivers")
		if slices.Contains(b.Pause, name) {
			m.Fail(n, fmt.Sprintf("event %s cannot both pause and resume an activity", n), "use a different event for each")
		}
		if name != "" && (b.EndedBy == nil || !slices.Contains(b.Resume, name)) {
			b.Resume = append(b.Resume, name)
		}
	}
	if b.keys.Get("pause") == nil {
		b.keys.Forbid("start_in_pause", `is only for an activity with "pause"`)
	}
	if may, ok := m.Boolean(b.keys.Get("start_in_pause"), "start_in_pause"); ok {
		b.StartInPause = &may
	}
}

// readEndings reads a "resume" that pairs each pause with its end, and returns the ends.
func (m *modelReader) readEndings(b *blockInfo, n *yamlfile.Node) (ends []*yamlfile.Node) {
	b.EndedBy = make([]string, len(b.Pause))
	for _, p := range n.Pairs {
		if i := slices.Index(b.Pause, p.Key.Text); i >= 0 {
			b.EndedBy[i] = p.Value.Text
		} else {
			m.Fail(p.Key, fmt.Sprintf(`%s is not among the events of "pause"`, p.Key), "write resume as {PAUSE: ITS END}, as in {failed: mended}")
		}
		ends = append(ends, p.Value)
	}
	return ends
}

func (m *modelReader) readBreaks(b *blockInfo) {
	n := b.keys.Get("breaks")
	if n == nil {
		return
	}
	keys, s := m.Record(b.keys.Fields["breaks"].Key, n, "breaks", breakKeys), decode.Scope{Federate: &m.Name}
	after := keys.Need("after", "{exponential: 200}")
	b.Breaks = &Breaks{After: m.Duration(after, "after", s), For: m.Duration(keys.Need("for", "15"), "for", s)}
	if m.alwaysZero(after, b.Breaks.After) {
		m.Fail(after, "this activity would break down again as soon as it was mended", "give it a time above 0")
	}
	if by, ok := m.Text(keys.Get("by"), "by"); ok {
		if b.Breaks.ByWork = strings.EqualFold(by, "work"); !b.Breaks.ByWork && !strings.EqualFold(by, "clock") {
			m.Unknown(keys.Get("by"), "way of counting", by, []string{"clock", "work"})
		}
	}
	b.Breaks.Restart, _ = m.Boolean(keys.Get("restart"), "restart")
}
