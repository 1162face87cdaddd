package encoding_test

import (
	"bytes"
	"encoding/hex"
	"reflect"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/host/hla/encoding"
	"github.com/tandem-sim/tandem/pkg/ets"
)

func unhex(text string) []byte {
	data, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		panic(err)
	}
	return data
}

func typeNamed(name string) ets.DataType {
	t, _ := ets.LookupDataType(name)
	return t
}

func TestEveryTypeHasItsStandardBytes(t *testing.T) {
	type example struct {
		value any
		bytes string
	}
	examples := map[string]example{
		"HLAoctet": {int64(200), "c8"}, "HLAbyte": {int64(255), "ff"}, "HLAoctetPairBE": {int64(0xfe01), "fe01"}, "HLAoctetPairLE": {int64(0xfe01), "01fe"},
		"HLAinteger16BE": {int64(-2), "fffe"}, "HLAinteger16LE": {int64(-2), "feff"}, "HLAinteger32BE": {int64(-2), "fffffffe"}, "HLAinteger32LE": {int64(258), "02010000"},
		"HLAinteger64BE": {int64(-2), "fffffffffffffffe"}, "HLAinteger64LE": {int64(1), "0100000000000000"}, "HLAinteger64Time": {int64(-1), "ffffffffffffffff"},
		"HLAfloat32BE": {1.5, "3fc00000"}, "HLAfloat32LE": {1.5, "0000c03f"},
		"HLAfloat64BE": {-2.0, "c000000000000000"}, "HLAfloat64LE": {1.0, "000000000000f03f"}, "HLAfloat64Time": {1.0, "3ff0000000000000"},
		"HLAASCIIchar": {"", "00"}, "HLAunicodeChar": {"é", "00e9"}, "HLAboolean": {true, "00000001"}, "HLAopaqueData": {[]byte{0, 9}, "00000002 0009"},
		"HLAASCIIstring": {"ab", "00000002 6162"}, "HLAunicodeString": {"a😀", "00000003 0061 d83d de00"},
	}
	for _, dataType := range ets.DataTypes() {
		want, known := examples[dataType.HLAName()]
		if !known {
			t.Fatalf("%s has no example", dataType)
		}
		got, err := encoding.Decode(dataType, unhex(want.bytes))
		if written := encoding.Append(nil, dataType, want.value); !bytes.Equal(written, unhex(want.bytes)) || err != nil || !reflect.DeepEqual(got, want.value) {
			t.Errorf("%s was written as %x, and read as %v, %v; want %v", dataType, written, got, err, want)
		}
	}
}

func TestWhatATypeCannotHoldIsRefused(t *testing.T) {
	for _, c := range [][3]string{
		{"bool", "00000002", "0 or 1"}, {"float", "7ff8000000000000", "NaN"}, {"HLAASCIIstring", "00000001 e9", "not ASCII"},
		{"string", "00000001 d83d", "surrogate"}, {"bytes", "ffffffff 00", "too soon"}, {"int", "00", "too soon"}, {"HLAoctet", "0000", "too many"},
	} {
		if _, err := encoding.Decode(typeNamed(c[0]), unhex(c[1])); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%v: got %v", c, err)
		}
	}
}

func TestEachFieldOfARecordIsPaddedToItsOwnAlignment(t *testing.T) {
	entity := (&ets.EntityType{Attributes: []ets.Attribute{
		{Name: "a", Type: typeNamed("HLAoctet")}, {Name: "b", Type: typeNamed("HLAinteger16BE")}, {Name: "c", Type: typeNamed("int")}, {Name: "d", Type: typeNamed("HLAoctet")},
	}}).New(0)
	for i, name := range []string{"a", "b", "c", "d"} {
		if err := entity.Set(name, i+1); err != nil {
			t.Fatal(err)
		}
	}
	want := unhex("00000001 65 000000  00000000  00000006 616161616161  01  00 0002  000000000000 0000000000000003  04")
	if got := encoding.Record(encoding.Heading{EntityName: "e", Destination: "aaaaaa"}, entity); !bytes.Equal(got, want) {
		t.Errorf("got %x, want %x", got, want)
	}
}

// FuzzRecords checks that whatever is read is written again as it came, but for what was in the padding.
func FuzzRecords(f *testing.F) {
	every := new(ets.EntityType)
	for _, dataType := range ets.DataTypes() {
		every.Attributes = append(every.Attributes, ets.Attribute{Name: dataType.String(), Type: dataType})
	}
	f.Add(encoding.Record(encoding.Heading{EntityName: "every", Source: "A", Destination: "B"}, every.New(0)))
	f.Add(unhex("ffffffff"))
	f.Fuzz(func(t *testing.T, data []byte) {
		heading, entity, err := encoding.DecodeRecord(every, data)
		if err != nil {
			return
		}
		written := encoding.Record(heading, entity)
		if len(written) != len(data) {
			t.Fatalf("%x was written again as %x", data, written)
		}
		for i := range data {
			if written[i] != data[i] && written[i] != 0 {
				t.Fatalf("%x was written again as %x", data, written)
			}
		}
	})
}
