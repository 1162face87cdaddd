package fom

import "encoding/xml"

// These types mirror the Data Interchange Format, which fixes the order of their fields.

type objectModel struct {
	XMLName        xml.Name       `xml:"http://standards.ieee.org/IEEE1516-2010 objectModel"`
	Identification identification `xml:"modelIdentification"`
	Objects        *class         `xml:"objects>objectClass"`
	Interactions   *class         `xml:"interactions>interactionClass"`
	TimeStamp      member         `xml:"time>timeStamp"`
	Lookahead      member         `xml:"time>lookahead"`
	Transportation transportation `xml:"transportations>transportation"`
	DataTypes      dataTypes      `xml:"dataTypes"`
}

type identification struct {
	Name        string `xml:"name"`
	Type        string `xml:"type"`
	Description string `xml:"description"`
}

type transportation struct {
	Name     string `xml:"name"`
	Reliable string `xml:"reliable"`
}

// class is an object class or an interaction class.
type class struct {
	Name           string   `xml:"name"`
	Sharing        string   `xml:"sharing"`
	Transportation string   `xml:"transportation,omitempty"`
	Order          string   `xml:"order,omitempty"`
	Semantics      string   `xml:"semantics,omitempty"`
	Attributes     []member `xml:"attribute"`
	Parameters     []member `xml:"parameter"`
	Objects        []*class `xml:"objectClass"`
	Interactions   []*class `xml:"interactionClass"`

	Meaning Meaning `xml:"-"`
}

// member is anything that has a data type: an attribute, a parameter, a field or a time.
type member struct {
	Name           string `xml:"name,omitempty"`
	DataType       string `xml:"dataType"`
	UpdateType     string `xml:"updateType,omitempty"`
	Ownership      string `xml:"ownership,omitempty"`
	Sharing        string `xml:"sharing,omitempty"`
	Transportation string `xml:"transportation,omitempty"`
	Order          string `xml:"order,omitempty"`
	Semantics      string `xml:"semantics,omitempty"`
}

type dataTypes struct {
	Basic      []dataType `xml:"basicDataRepresentations>basicData"`
	Simple     []dataType `xml:"simpleDataTypes>simpleData"`
	Enumerated []dataType `xml:"enumeratedDataTypes>enumeratedData"`
	Arrays     []dataType `xml:"arrayDataTypes>arrayData"`
	Records    []dataType `xml:"fixedRecordDataTypes>fixedRecordData"`
}

type dataType struct {
	Name           string       `xml:"name"`
	Size           int          `xml:"size,omitempty"`
	Endian         string       `xml:"endian,omitempty"`
	Representation string       `xml:"representation,omitempty"`
	Element        string       `xml:"dataType,omitempty"`
	Cardinality    string       `xml:"cardinality,omitempty"`
	Encoding       string       `xml:"encoding,omitempty"`
	Semantics      string       `xml:"semantics,omitempty"`
	Enumerators    []enumerator `xml:"enumerator"`
	Fields         []member     `xml:"field"`
}

type enumerator struct {
	Name  string `xml:"name"`
	Value int    `xml:"value"`
}
