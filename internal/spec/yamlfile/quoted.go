package yamlfile

import (
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/goccy/go-yaml/scanner"
	"github.com/goccy/go-yaml/token"
)

// The scanner misreads text in double quotes: it takes any character for a
// hexadecimal digit, and for each tab it loses a character after the closing
// quote. So such text is found and checked before the scanner reads it in earnest.

const backslashHint = "put text that has backslashes in single quotes, or write a path with forward slashes"

// span is a range of bytes.
type span struct{ start, end int }

var (
	escapePair = regexp.MustCompile(`\\.`)
	hexDigits  = map[byte]int{'x': 2, 'u': 4, 'U': 8}
)

// doubleQuoted finds the scalars in double quotes, up to the first syntax error.
func doubleQuoted(text string) (spans []span) {
	// The draft has each byte in its place, and nothing that the scanner misreads.
	var draft strings.Builder
	for line := range strings.Lines(text) {
		body := strings.TrimLeft(line, " \t")
		draft.WriteString(line[:len(line)-len(body)])
		draft.WriteString(escapePair.ReplaceAllStringFunc(strings.ReplaceAll(body, "\t", " "), func(pair string) string {
			if pair == `\\` || pair == `\"` {
				return pair
			}
			return "_" + pair[1:]
		}))
	}
	var s scanner.Scanner
	s.Init(draft.String() + "\n")
	tokens, _ := s.Scan() // the scan that counts will report it
	// The scanner's columns drift, so the quotes are counted instead.
	at := 0
	for _, t := range tokens {
		from := at
		for range strings.Count(t.Origin, `"`) {
			at += strings.IndexByte(text[at:], '"') + 1
		}
		if t.Type == token.DoubleQuoteType {
			spans = append(spans, span{from + strings.IndexByte(text[from:], '"'), at})
		}
	}
	return spans
}

// mendQuoted returns text with the tabs inside the spans written as escapes, or the first escape that is malformed.
func mendQuoted(text string, spans []span) (string, *syntaxError) {
	var mended strings.Builder
	copied := 0
	for _, s := range spans {
		for at := s.start; at < s.end; {
			switch rest := text[at:s.end]; rest[0] {
			case '\\':
				length, mistake := readEscape(rest)
				if mistake != "" {
					before := text[:at]
					return "", &syntaxError{line: strings.Count(before, "\n") + 1, column: utf8.RuneCountInString(before[strings.LastIndexByte(before, '\n')+1:]) + 1,
						message: mistake, hint: backslashHint, certain: true}
				}
				at += length
			case ' ', '\t':
				end := s.end - len(strings.TrimLeft(rest, " \t"))
				// Blanks beside a line break are layout.
				if text[at-1] != '\n' && text[end] != '\n' {
					mended.WriteString(text[copied:at] + strings.ReplaceAll(text[at:end], "\t", `\t`))
					copied = end
				}
				at = end
			default:
				at++
			}
		}
	}
	return mended.String() + text[copied:], nil
}

// readEscape measures the escape with which text starts, or says what is wrong with it.
func readEscape(text string) (length int, mistake string) {
	letter, _ := utf8.DecodeRuneInString(text[1:])
	digits := hexDigits[text[1]]
	if digits == 0 {
		if !strings.ContainsRune(letterEscapes+"\"/\\ \t\n", letter) {
			return 0, `there is no escape \` + string(letter) + " in YAML"
		}
		return 2, ""
	}
	length = 2 + digits
	code, ok := hexadecimal(text[2:], digits)
	switch {
	case !ok:
		return 0, "the escape " + text[:2] + " needs " + strconv.Itoa(digits) + " hexadecimal digits"
	case code > unicode.MaxRune:
		return 0, "the escape " + text[:length] + " is beyond the last Unicode character"
	case !utf16.IsSurrogate(rune(code)):
		return length, ""
	}
	if next, paired := strings.CutPrefix(text[length:], `\u`); paired && letter == 'u' {
		if low, _ := hexadecimal(next, digits); utf16.DecodeRune(rune(code), rune(low)) != unicode.ReplacementChar {
			return 2 * length, ""
		}
	}
	return 0, "the escape " + text[:length] + " is half of a surrogate pair"
}

func hexadecimal(text string, digits int) (uint64, bool) {
	if len(text) < digits {
		return 0, false
	}
	code, err := strconv.ParseUint(text[:digits], 16, 32)
	return code, err == nil
}

// letterEscapes stand for characters that do not print.
const letterEscapes = "0abtnvfreN_LP"

// pathEscape returns the letter of the first escape in a scalar as written that
// could be a Windows separator and the start of a name, or 0.
func pathEscape(written string) byte {
	for _, pair := range escapePair.FindAllString(written, -1) {
		if pair[1] == 'x' || strings.IndexByte(letterEscapes, pair[1]) >= 0 {
			return pair[1]
		}
	}
	return 0
}
