package fom

import "github.com/tandem-sim/tandem/pkg/ets"

// predefined returns the types of IEEE 1516.2 that Tandem can name. Every model
// has them all, so that it stands on its own.
func predefined() dataTypes {
	array := func(name, element string) dataType {
		return dataType{Name: name, Element: element, Cardinality: "Dynamic", Encoding: "HLAvariableArray"}
	}
	types := dataTypes{
		Basic: []dataType{{Name: "HLAoctet", Size: 8, Endian: "Big"}},
		Simple: []dataType{
			{Name: "HLAASCIIchar", Representation: "HLAoctet"},
			{Name: "HLAunicodeChar", Representation: "HLAoctetPairBE"},
			{Name: "HLAbyte", Representation: "HLAoctet"},
			{Name: "HLAinteger64Time", Representation: "HLAinteger64BE"},
			{Name: "HLAfloat64Time", Representation: "HLAfloat64BE"},
		},
		Enumerated: []dataType{
			{Name: "HLAboolean", Representation: "HLAinteger32BE", Enumerators: []enumerator{{"HLAfalse", 0}, {"HLAtrue", 1}}},
		},
		Arrays: []dataType{
			array("HLAASCIIstring", "HLAASCIIchar"), array("HLAunicodeString", "HLAunicodeChar"), array("HLAopaqueData", "HLAbyte"),
		},
	}
	for _, number := range []dataType{
		{Name: "HLAoctetPair", Size: 16}, {Name: "HLAinteger16", Size: 16}, {Name: "HLAinteger32", Size: 32},
		{Name: "HLAinteger64", Size: 64}, {Name: "HLAfloat32", Size: 32}, {Name: "HLAfloat64", Size: 64},
	} {
		types.Basic = append(types.Basic,
			dataType{Name: number.Name + "BE", Size: number.Size, Endian: "Big"},
			dataType{Name: number.Name + "LE", Size: number.Size, Endian: "Little"})
	}
	return types
}

// record returns the fixed record in which an entity travels.
func record(name string, entity *ets.EntityType) dataType {
	fields := []member{
		{Name: "entityName", DataType: "HLAASCIIstring"},
		{Name: "source", DataType: "HLAASCIIstring"},
		{Name: "destination", DataType: "HLAASCIIstring"},
	}
	for _, attribute := range entity.Attributes {
		fields = append(fields, member{Name: attribute.Name, DataType: attribute.Type.HLAName()})
	}
	for i, legal := range identify(fields, func(field member) string { return field.Name }) {
		if wanted := fields[i].Name; legal != wanted {
			fields[i].Name, fields[i].Semantics = legal, "Attribute "+wanted+"."
		}
	}
	return dataType{Name: name, Encoding: "HLAfixedRecord", Semantics: "Entity " + entity.Name + ".", Fields: fields}
}

// typeOf returns the type of a shared variable. The items of a list or a map
// may be of any types, which no HLA array can say.
func typeOf(initial any) string {
	switch initial.(type) {
	case int64:
		return "HLAinteger64BE"
	case float64:
		return "HLAfloat64BE"
	case string:
		return "HLAunicodeString"
	case bool:
		return "HLAboolean"
	default:
		return "HLAopaqueData"
	}
}
