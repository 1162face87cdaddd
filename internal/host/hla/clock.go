package hla

import (
	"encoding/binary"
	"math"

	"github.com/tandem-sim/tandem/internal/host/hla/fedpro"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// The two kinds of logical time.
const (
	integerTime = "HLAinteger64Time"
	floatTime   = "HLAfloat64Time"
)

// clock converts a federate's times: integers are ticks, and floats are in the federation's unit.
type clock struct {
	ets.Clock
	isFloat bool
}

// moment is a time or an interval. It keeps the federate's own bits, since one that
// has asked for 0.1 + 0.2 waits for a grant of just that, and not of the nearest tick.
type moment struct {
	ticks ets.Time
	bits  uint64
}

func (c clock) name() string {
	if c.isFloat {
		return floatTime
	}
	return integerTime
}

func (c clock) at(ticks ets.Time) moment {
	if c.isFloat {
		return moment{ticks, math.Float64bits(c.Units(ticks))}
	}
	return moment{ticks, uint64(ticks)}
}

// read refuses what is malformed or negative. What no run can reach is Never.
func (c clock) read(m fedpro.Message, field int) (read moment, ok bool) {
	data := m.Part(field).Bytes(1)
	if len(data) != 8 {
		return read, false
	}
	if read.bits = binary.BigEndian.Uint64(data); c.isFloat {
		units := math.Float64frombits(read.bits)
		return moment{c.Ticks(units), read.bits}, units >= 0
	}
	return moment{ets.Time(read.bits).Add(0), read.bits}, int64(read.bits) >= 0
}

func (c clock) time(m fedpro.Message, field int) (moment, error) {
	time, ok := c.read(m, field)
	if !ok {
		return time, throw("InvalidLogicalTime", "the time must be an %s, and not negative", c.name())
	}
	return time, nil
}

func (c clock) lookahead(m fedpro.Message) (moment, error) {
	interval, ok := c.read(m, 1)
	if !ok {
		return interval, throw("InvalidLookahead", "the lookahead must be an interval of %s, and not negative", c.name())
	}
	return interval, nil
}

// sum rounds once, as the federate's own sum is rounded when it comes as a stamp.
func (c clock) sum(time, interval moment) ets.Time {
	if c.isFloat {
		return c.Ticks(math.Float64frombits(time.bits) + math.Float64frombits(interval.bits))
	}
	return time.ticks.Add(interval.ticks)
}

func (t moment) addTo(m fedpro.Message, field int) fedpro.Message {
	var room [8]byte
	return m.WithData(field, binary.BigEndian.AppendUint64(room[:0], t.bits))
}
