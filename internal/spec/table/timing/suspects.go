package timing

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tandem-sim/tandem/internal/base/calendar"
	"github.com/tandem-sim/tandem/internal/spec/table/sheet"
)

var (
	arrivalWords = sheet.Words("arrival arrived arrive arrives came")
	endWords     = sheet.Words("end ended finish finished done departure departed left exit out closed completed updated modified exported")
)

// unnamedTime returns the likeliest column of times whose heading says nothing. One that goes up by 1 may just number the rows.
func (r *Reader) unnamedTime() *profile {
	free := func(p *profile) bool { return !p.IsAttribute && !r.isNamedAmount(p) }
	if p := r.firstThat(func(p *profile) bool {
		return free(p) && !p.SaysMeasure() && (p.epoch() != "" || p.holdsBareHours())
	}); p != nil {
		return p
	}
	rising := r.columnsThat(func(p *profile) bool {
		return !p.Says(otherTimeWords) && !p.isSerial() && (p.Kind == sheet.Numbers && slices.IsSorted(p.Values) && free(p) || p.Kind == sheet.Durations)
	})
	for _, p := range rising {
		if gap, even := Step(p.Values); even && gap != 1 {
			return p
		}
	}
	if len(rising) == 0 {
		return nil
	}
	return rising[0]
}

// isSerial reports whether a column numbers the rows under a heading, such as Customer, that has nothing to do with time.
func (p *profile) isSerial() bool {
	return p.NumbersRows() && len(p.Words) > 0 && !slices.ContainsFunc(p.Words, sheet.IsUnit) &&
		!p.Says(slices.Concat(timeWords, dayWords, sheet.Words("step tick period slot interval k month year")))
}

// isNamedAmount reports whether the source gives a column as its count or rate.
func (r *Reader) isNamedAmount(p *profile) bool {
	return slices.ContainsFunc(r.options.Amounts, func(name string) bool {
		return sheet.IsHeadingOf(p.Heading, name) || name == fmt.Sprint(p.Cell+1) && name != "1"
	})
}

// explainNoTime reports a column that is meant for the time and cannot serve, if there is one.
func (r *Reader) explainNoTime(hasDate bool) bool {
	if p := r.firstThat(func(p *profile) bool { return p.unknownZone() != "" && !p.Says(otherTimeWords) }); p != nil {
		r.refuseZone(p)
	} else if hasDate {
		return false
	} else if p := r.firstThat((*profile).holdsGaps); p != nil {
		r.refuseGaps(p, r.sheet.Fail)
	} else if p := r.firstThat(func(p *profile) bool {
		return p.Kind == sheet.Prose && strings.ContainsAny(p.First, "0123456789") && (p.Says(stampWords) || p.Says(sheet.Words("time"))) && !p.Says(otherTimeWords)
	}); p != nil && r.unnamedTime() == nil && !strings.ContainsAny(p.Heading, sheet.Delimiters) {
		r.sheet.Fail(r.sheet.Header, p.Cell, fmt.Sprintf("%.60q in column %s cannot be read as a time", p.First, p.Name()),
			"write it as in 2024-03-01 09:30, 21:30 or 90; or set time on the source to another column")
	}
	return r.sheet.Failed()
}

// checkTimeColumn reports whether the chosen column can say when a row is.
func (r *Reader) checkTimeColumn() bool {
	switch p := r.when.time; {
	case p.unknownZone() != "":
		r.refuseZone(p)
	case p.holdsGaps() && slices.IsSorted(p.Values):
		r.refuseGaps(p, r.sheet.Warn)
	case p.holdsGaps():
		r.refuseGaps(p, r.sheet.Fail)
	case p.holdsBareHours():
		p.Kind = sheet.Hours
	}
	return !r.sheet.Failed()
}

func (p *profile) holdsGaps() bool {
	return (p.Kind == sheet.Numbers || p.Kind == sheet.Durations || p.Kind == sheet.Clocks) && !p.Says(sheet.Words("cumulative cum running total")) &&
		(p.Says(sheet.Words("interarrival interarrivals iat gap gaps headway between")) || p.Says(sheet.Words("inter")) && p.Says(sheet.Words("arrival arrivals")) ||
			p.Says(sheet.Words("since")) && p.Says(sheet.Words("last previous prev")))
}

func (r *Reader) refuseGaps(p *profile, say func(at sheet.Row, cell int, message, hint string)) {
	say(r.sheet.Header, p.Cell, fmt.Sprintf("column %s has the gaps between arrivals, and a table needs their times", p.Name()),
		"add a column with the running total of the gaps, and set time on the source to it; or replace table by every, with the gaps' distribution")
}

// unknownZone returns the last word of a cell such as 09:00 IST.
func (p *profile) unknownZone() string {
	i := strings.LastIndexByte(p.First, ' ')
	if p.Kind != sheet.Prose || i < 0 || !strings.Contains(p.First[:i], ":") {
		return ""
	}
	zone := p.First[i+1:]
	if k := sheet.KindOf(p.First[:i]); (k == sheet.Stamps || k == sheet.Dates || k == sheet.Clocks) && (zone == strings.ToUpper(zone) || strings.Contains(zone, "/")) {
		return zone
	}
	return ""
}

func (r *Reader) refuseZone(p *profile) {
	r.sheet.Fail(r.sheet.Header, p.Cell, fmt.Sprintf("the time zone %.40q in column %s is not known, or names more than one", p.unknownZone(), p.Name()),
		"write it as an offset such as +05:30, or remove it from every row; or set time on the source to another column")
}

// warnOfRival speaks up if the column named time may be how long something takes, as another says when and disagrees with it.
func (r *Reader) warnOfRival() bool {
	time := r.when.time
	if !r.headedTime || time.Kind != sheet.Numbers && time.Kind != sheet.Durations && time.Kind != sheet.Clocks || time.epoch() != "" {
		return false
	}
	days := r.likeliestDays()
	onDays := time.Kind == sheet.Clocks && days != nil && days.holdsDays()
	rivals := r.columnsThat(func(p *profile) bool {
		return p != time && !p.Says(otherTimeWords) && !p.Says(endWords) &&
			(p.Kind == sheet.Stamps && !onDays || (p.Kind == sheet.Stamps || p.Kind == sheet.Clocks) && p.Says(arrivalWords))
	})
	if len(rivals) == 0 || slices.ContainsFunc(rivals, func(p *profile) bool { return r.keepsPace(p, onDays || p.Kind == sheet.Clocks) }) {
		return false
	}
	other := timeColumns{time: rivals[0]}
	if other.time.Kind == sheet.Clocks {
		other.day = days
	}
	r.sheet.Warn(r.sheet.Header, other.time.Cell,
		fmt.Sprintf("column %s is not used, and disagrees with column %s, which is taken for when each row comes", other.time.Name(), time.Name()),
		fmt.Sprintf("set %s on the source, or %s if that is right", r.timeKey(other), r.timeKey(r.when)))
	return time.Kind != sheet.Clocks
}

// keepsPace reports whether, in the first rows, a column of dates or clocks goes on just as the time does.
func (r *Reader) keepsPace(p *profile, byTheClock bool) bool {
	unit := r.when.time.Unit()
	rounding, _ := r.seconds("1", unit)
	if r.when.time.Kind != sheet.Numbers || rounding < 60 {
		rounding = 60
	}
	return slices.ContainsFunc([]calendar.Order{calendar.DayFirst, calendar.MonthFirst}, func(order calendar.Order) bool {
		var leads []float64
		for at := range r.sheet.Rows {
			own, ok := r.seconds(at.Cells[r.when.time.Cell], unit)
			other, isClock := calendar.Clock(at.Cells[p.Cell])
			d, isDate := calendar.Split(at.Cells[p.Cell])
			if !ok || !isClock && !isDate {
				continue
			}
			lead := other.Seconds() - own
			if m, _ := d.In(order); isDate {
				lead = float64(m.Instant().Unix()) - own
			}
			leads = append(leads, lead)
			if lead -= leads[0]; byTheClock {
				lead = math.Remainder(lead, calendar.Day.Seconds())
			}
			if agrees := math.Abs(lead) <= rounding; !agrees || len(leads) == sheet.SampleRows {
				return agrees
			}
		}
		return true
	})
}
