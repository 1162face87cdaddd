package textfile

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Printable escapes whatever could move a terminal's cursor, break the line or
// reorder it: control and bidirectional characters, and bytes that are not
// UTF-8. Letters of every script stay, and a second pass changes nothing.
func Printable(s string) string {
	var safe strings.Builder
	safe.Grow(len(s))
	for s != "" {
		r, size := utf8.DecodeRuneInString(s)
		character := s[:size]
		if r == utf8.RuneError && size == 1 || unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp) {
			character = strings.Trim(strconv.QuoteToASCII(character), `"`)
		}
		safe.WriteString(character)
		s = s[size:]
	}
	return safe.String()
}
