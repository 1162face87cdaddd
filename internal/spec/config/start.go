package config

import (
	"fmt"
	"slices"

	"github.com/tandem-sim/tandem/internal/base/calendar"
	"github.com/tandem-sim/tandem/internal/spec/blockmodel"
	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/internal/spec/yamlfile"
)

func (l *loader) readStart(n *yamlfile.Node) {
	text, ok := l.Text(n, "start")
	if !ok {
		return
	}
	const hint = "write it as in 2024-03-01 06:00, or with a zone as in 2024-03-01 06:00+01:00"
	date, isDate := calendar.Split(text)
	start, exists := date.In(calendar.YearFirst)
	switch {
	case !isDate || !date.Settled:
		l.Fail(n, fmt.Sprintf("start must be a date with its year first or its month by name, not %s", n), hint)
	case !exists:
		l.Fail(n, fmt.Sprintf("there is no such day as %s", n), hint)
	case value.UnitLength(l.Clock.Unit) == 0:
		l.Fail(n, "start needs time.unit to be a unit of time", "set it to s, min, h or d")
	default:
		l.out.Start, l.tables.Start, l.StartOfDay = &start, &start, start.TimeOfDay()
	}
}

// loadFrom reads a federation, and sees that all its dates count from one start. Only the tables
// of all the federates show what that is by default, so it may take a second reading.
func loadFrom(path string, options Options, read func(*loader) *yamlfile.Node) (*Federation, error) {
	pass := func(options Options, start *calendar.Moment) (*loader, *Federation, error) {
		l := newLoader(path, options)
		l.tables.Start = start
		f, err := l.load(read(l))
		return l, f, err
	}
	l, f, err := pass(options, nil)
	if err != nil || len(l.tables.Dated()) == 0 {
		return f, err
	}
	if f.Start != nil {
		return l.checkZones()
	}
	all := l.tables.Dated()
	if slices.ContainsFunc(f.Federates, func(f *Federate) bool { return f.IsBlocks() && f.Model == nil }) {
		whole, _, err := pass(Options{Set: options.Set}, nil)
		if err == nil {
			all = whole.tables.Dated()
		} else if i := slices.IndexFunc(all, func(t blockmodel.SourceTable) bool { return !t.IsOneDay() }); i >= 0 {
			l.Fail(all[i].At, "this table has dates, and time 0 is not known without the models and tables of the other federates, which cannot be read here",
				fmt.Sprintf("set time.start for every process, as in start: %s", firstMidnight(all)))
			return nil, l.Err()
		}
	}
	start := firstMidnight(all)
	if slices.ContainsFunc(all, func(t blockmodel.SourceTable) bool { return t.First().Midnight().In(start) != start }) {
		_, f, err = pass(options, &start)
	}
	return f, err
}

// firstMidnight returns the midnight before the earliest row, on the clock of the earliest that gives its zone.
func firstMidnight(tables []blockmodel.SourceTable) calendar.Moment {
	var clock calendar.Moment
	for _, t := range tables {
		if first := *t.First(); first.Zoned && (!clock.Zoned || first.Instant().Before(clock.Instant())) {
			clock = first
		}
	}
	earliest := slices.MinFunc(tables, func(a, b blockmodel.SourceTable) int {
		return a.First().In(clock).Wall.Compare(b.First().In(clock).Wall)
	})
	return earliest.First().In(clock).Midnight()
}

// checkZones refuses a start with no zone that tables would each read in their own.
func (l *loader) checkZones() (*Federation, error) {
	var first *calendar.Moment
	for _, t := range l.tables.Dated() {
		switch own := t.First(); {
		case l.out.Start.Zoned || !own.Zoned:
		case first == nil:
			first = own
		case first.Offset != own.Offset:
			l.Fail(t.At, fmt.Sprintf("this table starts at %s, in another zone than one that starts at %s, and time.start has no zone", own, first),
				fmt.Sprintf("give it one, as in start: %s", l.out.Start.In(*first)))
			return nil, l.Err()
		}
	}
	return l.out, nil
}
