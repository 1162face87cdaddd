package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// NotUTF8 reports text that was taken for UTF-8 and is not. It is probably in
// a legacy code page, which its bytes cannot reveal.
type NotUTF8 struct {
	Line int // of the first byte that is not UTF-8, from 1
	// Mixed is set if other characters are in UTF-8, which a code page would garble.
	Mixed bool
}

func (e *NotUTF8) Error() string { return fmt.Sprintf("line %d is not UTF-8 text", e.Line) }

var (
	// ErrUnknownEncoding is wrapped by the error for an encoding that Decode does not know.
	ErrUnknownEncoding = errors.New("unknown encoding")
	// ErrNotText is wrapped by the error for a binary file, or a damaged one in an encoding other than UTF-8.
	ErrNotText = errors.New("the file is not text")
)

var (
	utf16LE = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	utf16BE = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
)

// UTF-32LE comes first because its mark starts with that of UTF-16LE.
var byteOrderMarks = []struct {
	prefix   string
	encoding encoding.Encoding
}{
	{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"\xff\xfe", utf16LE},
	{"\xfe\xff", utf16BE},
	{"\xef\xbb\xbf", unicode.UTF8},
}

var binaryFormats = []struct{ prefix, name string }{
	{"PK\x03\x04", "an .xlsx or .ods workbook or a zip archive"},
	{"\xd0\xcf\x11\xe0", "an .xls workbook or another Office document"},
	{"\x1f\x8b", "a gzip archive"},
	{"%PDF-", "a PDF document"},
}

// Decode returns data as UTF-8 with LF line ends and no byte-order mark.
//
// The encoding is a name such as utf-8, utf-16 or windows-1252, or "" to tell
// UTF-8 from UTF-16 by the bytes. A byte-order mark overrides it.
func Decode(data []byte, encoding string) (string, error) {
	for _, format := range binaryFormats {
		if bytes.HasPrefix(data, []byte(format.prefix)) {
			return "", fmt.Errorf("%w but %s", ErrNotText, format.name)
		}
	}
	chosen, err := choose(data, encoding)
	if err != nil {
		return "", err
	}
	text, err := toUTF8(data, chosen)
	if strings.ContainsRune(text, 0) {
		return "", fmt.Errorf("%w but binary data", ErrNotText)
	}
	if err != nil {
		return "", err
	}
	// Some DOS tools still end a file with Ctrl-Z.
	return unifyLineEnds(strings.TrimSuffix(strings.TrimLeft(text, "\ufeff"), "\x1a")), nil
}

func choose(data []byte, name string) (encoding.Encoding, error) {
	name = strings.ToLower(strings.TrimSpace(name))
	chosen := guessUTF16(data)
	switch {
	case name == "utf-16" && chosen == nil:
		chosen = utf16LE
	case name == "" && chosen == nil:
		chosen = unicode.UTF8
	case name != "" && name != "utf-16":
		var err error
		if chosen, err = htmlindex.Get(name); err != nil {
			chosen, _ = ianaindex.IANA.Encoding(name) // it has the code pages of DOS
		}
		if chosen == nil {
			return nil, fmt.Errorf("%w %.40q", ErrUnknownEncoding, name)
		}
	}
	for _, mark := range byteOrderMarks {
		if bytes.HasPrefix(data, []byte(mark.prefix)) {
			return mark.encoding, nil
		}
	}
	return chosen, nil
}

// guessUTF16 relies on the digits and punctuation that tables and YAML are
// full of: in UTF-16 each has a zero byte, always on the same side.
func guessUTF16(data []byte) encoding.Encoding {
	sample := data[:min(len(data), 4096)]
	var zeros [2]int
	for i, b := range sample {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch enough := len(sample) / 16; {
	case zeros[1] > enough && zeros[1] > 4*zeros[0]:
		return utf16LE
	case zeros[0] > enough && zeros[0] > 4*zeros[1]:
		return utf16BE
	}
	return nil
}

// toUTF8 returns its best reading of data even with an error.
func toUTF8(data []byte, from encoding.Encoding) (string, error) {
	if from == unicode.UTF8 {
		text := string(data)
		if !utf8.ValidString(text) {
			mixed := strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf && r != utf8.RuneError })
			return text, &NotUTF8{Line: lineAt(text, firstInvalid(text)), Mixed: mixed}
		}
		return text, nil
	}
	decoded, err := from.NewDecoder().Bytes(data)
	if err != nil {
		return "", err
	}
	// Decoders put U+FFFD for what they cannot read. One that was in the file
	// all along survives the way back.
	text := string(decoded)
	if at := strings.Index(text, "\ufffd"); at >= 0 {
		if back, err := from.NewEncoder().Bytes(decoded); err != nil || !bytes.Equal(back, data) {
			name, _, _ := strings.Cut(fmt.Sprint(from), " (")
			return text, fmt.Errorf("%w in %s: line %d cannot be read", ErrNotText, name, lineAt(text, at))
		}
	}
	return text, nil
}

func firstInvalid(text string) int {
	for i, r := range text {
		if r == utf8.RuneError && !strings.HasPrefix(text[i:], "\ufffd") {
			return i
		}
	}
	return len(text)
}

func lineAt(text string, offset int) int {
	return 1 + strings.Count(unifyLineEnds(text[:offset]), "\n")
}

func unifyLineEnds(text string) string {
	return strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
}
