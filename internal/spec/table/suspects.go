package table

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tandem-sim/tandem/internal/base/calendar"
)

var (
	arrivalWords = words("arrival arrived arrive arrives came")
	endWords     = words("end ended finish finished done departure departed left exit out closed completed updated modified exported")
)

// unnamedTime returns the likeliest column of times whose heading says nothing. One that goes up by 1 may just number the rows.
func (r *reader) unnamedTime() *profile {
	free := func(p *profile) bool { return !r.isAttribute(p) && !r.isNamedAmount(p) }
	if p := r.firstThat(func(p *profile) bool {
		return free(p) && !p.says(measureWords) && (p.epoch() != "" || p.holdsBareHours())
	}); p != nil {
		return p
	}
	rising := r.columnsThat(func(p *profile) bool {
		return !p.says(otherTimeWords) && !p.isSerial() && (p.kind == numbers && slices.IsSorted(p.values) && free(p) || p.kind == durations)
	})
	for _, p := range rising {
		if gap, even := step(p.values); even && gap != 1 {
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
	return p.numbersRows() && len(p.words) > 0 && !slices.ContainsFunc(p.words, isUnit) &&
		!p.says(slices.Concat(timeWords, dayWords, words("step tick period slot interval k month year")))
}

// isNamedAmount reports whether the source gives a column as its count or rate.
func (r *reader) isNamedAmount(p *profile) bool {
	return slices.ContainsFunc(append([]string{r.options.Rate}, r.options.Count...), func(name string) bool {
		return isHeadingOf(r.header.cells[p.cell], name) || name == fmt.Sprint(p.cell+1) && name != "1"
	})
}

// explainNoTime reports a column that is meant for the time and cannot serve, if there is one.
func (r *reader) explainNoTime(hasDate bool) bool {
	if p := r.firstThat(func(p *profile) bool { return p.unknownZone() != "" && !p.says(otherTimeWords) }); p != nil {
		r.refuseZone(p)
	} else if hasDate {
		return false
	} else if p := r.firstThat((*profile).holdsGaps); p != nil {
		r.refuseGaps(p, r.fail)
	} else if p := r.firstThat(func(p *profile) bool {
		return p.kind == prose && strings.ContainsAny(p.first, "0123456789") && (p.says(stampWords) || p.says(words("time"))) && !p.says(otherTimeWords)
	}); p != nil && r.unnamedTime() == nil && !strings.ContainsAny(r.header.cells[p.cell], delimiters) {
		r.fail(r.header, p.cell, fmt.Sprintf("%.60q in column %s cannot be read as a time", p.first, r.nameOf(p)),
			"write it as in 2024-03-01 09:30, 21:30 or 90; or set time on the source to another column")
	}
	return r.failed
}

// checkTimeColumn reports whether the chosen column can say when a row is.
func (r *reader) checkTimeColumn() bool {
	switch p := r.when.time; {
	case p.unknownZone() != "":
		r.refuseZone(p)
	case p.holdsGaps() && slices.IsSorted(p.values):
		r.refuseGaps(p, r.warn)
	case p.holdsGaps():
		r.refuseGaps(p, r.fail)
	case p.holdsBareHours():
		p.kind = hours
	}
	return !r.failed
}

func (p *profile) holdsGaps() bool {
	return (p.kind == numbers || p.kind == durations || p.kind == clocks) && !p.says(words("cumulative cum running total")) &&
		(p.says(words("interarrival interarrivals iat gap gaps headway between")) || p.says(words("inter")) && p.says(words("arrival arrivals")) ||
			p.says(words("since")) && p.says(words("last previous prev")))
}

func (r *reader) refuseGaps(p *profile, say func(at row, cell int, message, hint string)) {
	say(r.header, p.cell, fmt.Sprintf("column %s has the gaps between arrivals, and a table needs their times", r.nameOf(p)),
		"add a column with the running total of the gaps, and set time on the source to it; or replace table by every, with the gaps' distribution")
}

// unknownZone returns the last word of a cell such as 09:00 IST.
func (p *profile) unknownZone() string {
	i := strings.LastIndexByte(p.first, ' ')
	if p.kind != prose || i < 0 || !strings.Contains(p.first[:i], ":") {
		return ""
	}
	zone := p.first[i+1:]
	if k := kindOf(p.first[:i]); (k == stamps || k == dates || k == clocks) && (zone == strings.ToUpper(zone) || strings.Contains(zone, "/")) {
		return zone
	}
	return ""
}

func (r *reader) refuseZone(p *profile) {
	r.fail(r.header, p.cell, fmt.Sprintf("the time zone %.40q in column %s is not known, or names more than one", p.unknownZone(), r.nameOf(p)),
		"write it as an offset such as +05:30, or remove it from every row; or set time on the source to another column")
}

// warnOfRival speaks up if the column named time may be how long something takes, as another says when and disagrees with it.
func (r *reader) warnOfRival() bool {
	time := r.when.time
	if !r.headedTime || time.kind != numbers && time.kind != durations && time.kind != clocks || time.epoch() != "" {
		return false
	}
	days := r.likeliestDays()
	onDays := time.kind == clocks && days != nil && days.holdsDays()
	rivals := r.columnsThat(func(p *profile) bool {
		return p != time && !p.says(otherTimeWords) && !p.says(endWords) &&
			(p.kind == stamps && !onDays || (p.kind == stamps || p.kind == clocks) && p.says(arrivalWords))
	})
	if len(rivals) == 0 || slices.ContainsFunc(rivals, func(p *profile) bool { return r.keepsPace(p, onDays || p.kind == clocks) }) {
		return false
	}
	other := timeColumns{time: rivals[0]}
	if other.time.kind == clocks {
		other.day = days
	}
	r.warn(r.header, other.time.cell, fmt.Sprintf("column %s is not used, and disagrees with column %s, which is taken for when each row comes", r.nameOf(other.time), r.nameOf(time)),
		fmt.Sprintf("set %s on the source, or %s if that is right", r.timeKey(other), r.timeKey(r.when)))
	return time.kind != clocks
}

// keepsPace reports whether, in the first rows, a column of dates or clocks goes on just as the time does.
func (r *reader) keepsPace(p *profile, byTheClock bool) bool {
	unit := r.headingUnit(r.when.time)
	rounding, _ := r.seconds("1", unit)
	if r.when.time.kind != numbers || rounding < 60 {
		rounding = 60
	}
	return slices.ContainsFunc([]calendar.Order{calendar.DayFirst, calendar.MonthFirst}, func(order calendar.Order) bool {
		var leads []float64
		for at := range r.rows {
			own, ok := r.seconds(at.cells[r.when.time.cell], unit)
			other, isClock := calendar.Clock(at.cells[p.cell])
			d, isDate := calendar.Split(at.cells[p.cell])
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
			if agrees := math.Abs(lead) <= rounding; !agrees || len(leads) == sampleRows {
				return agrees
			}
		}
		return true
	})
}
