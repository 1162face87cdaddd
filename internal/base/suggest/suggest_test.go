package suggest

import (
	"strings"
	"testing"
)

func TestClosest(t *testing.T) {
	known := []string{"to", "time", "Type", "type", "capacity", "servers", "a", "Prüfung", "cart", "card"}
	for word, want := range map[string]string{
		"type": "type", "TYPE": "Type", "tiem": "time", "ot": "to", "too": "to", "capcaity": "capacity",
		"cpaacty": "capacity", "server": "servers", "prufung": "Prüfung", "carx": "cart",
		"": "", "b": "", "colour": "", "size": "", strings.Repeat("time", 100_000): "",
	} {
		if got, ok := Closest(word, known); got != want || ok != (want != "") {
			t.Errorf("Closest(%.20q) = %q, %v; want %q", word, got, ok, want)
		}
	}
}

func TestHint(t *testing.T) {
	for _, c := range []struct{ word, known, want string }{
		{"quue", "source queue", "did you mean queue?"},
		{"buffer", "source queue", "choose from source, queue"},
		{"buffer", "a b c d e f g h i j k l m", "choose from a, b, c, d, e, f, g, h, i, j and 3 more"},
		{"buffer", "", ""},
	} {
		if got := Hint(c.word, strings.Fields(c.known)); got != c.want {
			t.Errorf("Hint(%q, %q) = %q, want %q", c.word, c.known, got, c.want)
		}
	}
}
