package textfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func TestDecodeGivesTheSameTextHoweverItWasSaved(t *testing.T) {
	const want = "name: café\nprice: 5 €\n"
	for name, c := range map[string]struct {
		saved    encoding.Encoding
		declared string
	}{
		"UTF-8":                  {unicode.UTF8, ""},
		"UTF-8 with a mark":      {unicode.UTF8BOM, ""},
		"UTF-16LE":               {utf16LE, ""},
		"UTF-16BE":               {utf16BE, ""},
		"UTF-16BE declared":      {utf16BE, "UTF-16"},
		"UTF-16LE with a mark":   {unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), ""},
		"UTF-16BE with a mark":   {unicode.UTF16(unicode.BigEndian, unicode.UseBOM), "utf-16"},
		"UTF-32LE with a mark":   {utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), ""},
		"Windows-1252":           {charmap.Windows1252, "windows-1252"},
		"another code page":      {charmap.Windows1250, "windows-1250"},
		"a mark beats the label": {unicode.UTF8BOM, "windows-1252"},
	} {
		for _, end := range []string{"\n", "\r\n", "\r"} {
			data, err := c.saved.NewEncoder().Bytes([]byte(strings.ReplaceAll(want, "\n", end)))
			if err != nil {
				t.Fatal(err)
			}
			if got, err := Decode(data, c.declared); got != want || err != nil {
				t.Errorf("%s with %q: got %q, %v", name, end, got, err)
			}
		}
	}
}

func TestDecodeSaysWhereTextIsNotUTF8(t *testing.T) {
	for data, want := range map[string]NotUTF8{
		"a\r\nb\rcaf\xe9\n":  {Line: 3},
		"café\ncaf\xe9":      {Line: 2, Mixed: true},
		"\ufffd\n\ncaf\xe9":  {Line: 3},
		"\ufeffcaf\xe9\nabc": {Line: 1, Mixed: true},
	} {
		_, err := Decode([]byte(data), "")
		if got, ok := errors.AsType[*NotUTF8](err); !ok || *got != want {
			t.Errorf("Decode(%q) gave %#v, want %+v", data, err, want)
		}
	}
}

func TestDecodeRefuses(t *testing.T) {
	for _, c := range []struct{ data, encoding, want string }{
		{"PK\x03\x04rest", "", ".xlsx"},
		{"\xd0\xcf\x11\xe0", "windows-1252", ".xls"},
		{"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "", "binary data"},
		{"\xff\xfea\x00\n\x00b", "", "UTF-16LE: line 2"},
		{"\xff\xfea\x00\x00\xd8b\x00", "", "UTF-16LE: line 1"},
		{"text", "klingon", `unknown encoding "klingon"`},
	} {
		if _, err := Decode([]byte(c.data), c.encoding); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("Decode(%q) gave %v, want %q", c.data, err, c.want)
		}
	}
}

func TestRead(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "file")
	if _, err := Read(path, 10, ""); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing file gave %v", err)
	}
	if err := os.WriteFile(path, []byte("abc\r\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	if text, err := Read(path, 5, ""); text != "abc\n" || err != nil {
		t.Errorf("a file at the limit gave %q, %v", text, err)
	}
	for path, want := range map[string]string{path: "limit of 4 bytes", folder: "folder"} {
		if _, err := Read(path, 4, ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestPrintable(t *testing.T) {
	for text, want := range map[string]string{
		`Prüfung "שלום" 👍 a\b`: `Prüfung "שלום" 👍 a\b`,
		"\x1b[2Ja\r\n\t":       `\x1b[2Ja\r\n\t`,
		"a\u202eb\u2066\u009b": `a\u202eb\u2066\u009b`,
		"\xff\u2028\ufffd":     `\xff\u2028` + "\ufffd",
	} {
		if got := Printable(text); got != want || Printable(got) != got {
			t.Errorf("Printable(%q) = %q, want %q", text, got, want)
		}
	}
}
