package textfile

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// Garbled looks at text that was read as Windows-1252. If it is plainly in another code page,
// it returns the first word that shows it and its line, and otherwise line 0.
func Garbled(text string) (word string, line int) {
	accented, odd, number := 0, 0, 0
	for content := range strings.Lines(text) {
		if number++; !strings.ContainsFunc(content, isHigh) {
			continue
		}
		for w := range strings.FieldsFuncSeq(content, func(r rune) bool { return r == '\u00a0' || !isHigh(r) && !unicode.IsLetter(r) }) {
			if !strings.ContainsFunc(w, isHigh) {
				continue
			}
			if accented++; isOdd([]rune(w)) {
				if odd++; line == 0 {
					word, line = w, number
				}
			}
		}
	}
	// A stray sign among many sound words is a slip of the hand.
	if odd*5 < accented {
		return "", 0
	}
	return word, line
}

func isHigh(r rune) bool { return r >= utf8.RuneSelf }

// isOdd reports whether no language of Windows-1252 would write a word so.
func isOdd(word []rune) bool {
	const (
		// These stand where other code pages have letters.
		neverInside    = "†‡‹›˜¡¢£¤¥¦§¨©ª¬¯±³¶¸¹¼½¾¿÷"
		neverFollowing = "‚ƒ„ˆŠŒŽŸ"
	)
	run, letters := 0, 0
	for i, r := range word {
		if run++; !isHigh(r) {
			run, letters = 0, 0
		} else if unicode.IsLetter(r) {
			letters++
		}
		follows, precedes := i > 0 && unicode.IsLetter(word[i-1]), i+1 < len(word) && unicode.IsLetter(word[i+1])
		switch {
		case unicode.IsControl(r), r == utf8.RuneError:
			return true
		case letters >= 4, run == len(word) && run >= 3 && letters >= 2 && unicode.IsLetter(word[0]): // another alphabet
			return true
		case follows && precedes && strings.ContainsRune(neverInside, r):
			return true
		case follows && unicode.IsLower(word[i-1]) && strings.ContainsRune(neverFollowing, r):
			return true
		case i == 0 && precedes && unicode.IsLower(word[1]) && strings.ContainsRune("£¥¦¬¯³¹", r) && len(word) > 2:
			return true
		}
	}
	return false
}
