package testkit

import (
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
)

// hostile holds msgpack's longest text, data, list and map, and numbers at the edges of their ranges.
var hostile = []string{
	"\xdb\xff\xff\xff\xff", "\xc6\xff\xff\xff\xff", "\xdd\xff\xff\xff\xff", "\xdf\xff\xff\xff\xff", "\xce\x00\x01\x86\xa0",
	"\xd3\x7f\xff\xff\xff\xff\xff\xff\xff", "\xd3\x40\x00\x00\x00\x00\x00\x00\x00", "\xd3\x80\x00\x00\x00\x00\x00\x00\x00",
	"\xff", "\xc0", "\xc2", "\xc3", "\x90", "\x80", "\xa0", "",
}

// Damage returns a copy of a msgpack message that is cut short, or has a byte or two replaced.
func Damage(random *rand.Rand, data []byte) []byte {
	for n := 1 + random.IntN(2); n > 0 && len(data) > 0; n-- {
		switch at := random.IntN(len(data)); random.IntN(8) {
		case 0:
			data = slices.Clone(data[:at])
		case 1, 2, 3:
			data = slices.Concat(data[:at], []byte(hostile[random.IntN(len(hostile))]), data[at+1:])
		default:
			data = slices.Concat(data[:at], []byte{byte(random.IntN(12))}, data[at+1:])
		}
	}
	return data
}

// CheckAllocation fails if decoding allocates more than the size of its input
// can explain. No other test may be running.
func CheckAllocation(t testing.TB, input []byte, decode func()) {
	t.Helper()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	decode()
	runtime.ReadMemStats(&after)
	if used := after.TotalAlloc - before.TotalAlloc; used > uint64(64<<10+256*len(input)) {
		t.Fatalf("%d bytes were allocated for these %d: %.200x", used, len(input), input)
	}
}
