package textfile

import (
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
)

func TestOtherCodePagesAreToldFromWindows1252(t *testing.T) {
	for _, c := range []struct {
		name  string
		saved encoding.Encoding
		text  string
	}{
		{"windows-1252", charmap.Windows1252, "Müller,Ødegård,São João,ação,Þórður,créée,œuvre,Šimon,päivää,à,«été»,¿Qué?,l’été"},
		{"windows-1252", charmap.Windows1252, "5 m³,£5,20 °C,„Größe“,3×4,½,µm,Nº 5,€€€,a–b"},
		{"windows-1251", charmap.Windows1251, "Иванов,Москва"},
		{"koi8-r", charmap.KOI8R, "хлеб"},
		{"windows-1253", charmap.Windows1253, "Αθήνα"},
		{"windows-1250", charmap.Windows1250, "Małgorzata,Kraków"},
		{"windows-1250", charmap.Windows1250, "Łódź"},
		{"cp850", charmap.CodePage850, "Müller"},
		{"cp437", charmap.CodePage437, "café"},
		{"macintosh", charmap.Macintosh, "café,Müller"},
		{"shift_jis", japanese.ShiftJIS, "東京,さくら"},
		{"gbk", simplifiedchinese.GBK, "北京,上海"},
		{"euc-kr", korean.EUCKR, "서울,부산"},
	} {
		data, err := c.saved.NewEncoder().Bytes([]byte("name\n" + c.text))
		if err != nil {
			t.Fatal(err)
		}
		misread, _ := charmap.Windows1252.NewDecoder().Bytes(data)
		if word, line := Garbled(string(misread)); (line == 2) == (c.name == "windows-1252") {
			t.Errorf("%s in %s gives %q in line %d", c.text, c.name, word, line)
		}
		if got, err := Decode(data, c.name); got != "name\n"+c.text {
			t.Errorf("%s gives %q, %v", c.name, got, err)
		}
	}
}
