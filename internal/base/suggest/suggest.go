// Package suggest finds the name that a user probably meant.
package suggest

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

const (
	maxListed = 12
	// Comparing takes time in the square of the length, and nobody types a longer name.
	maxLength = 256
)

// Closest returns the known name that is nearest to word, if any is near enough
// to be a slip. Letter case is ignored, and of equals the first wins.
func Closest(word string, known []string) (string, bool) {
	if slices.Contains(known, word) {
		return word, true
	}
	word = strings.ToLower(word)
	length := utf8.RuneCountInString(word)
	if length == 0 || length > maxLength {
		return "", false
	}
	best, least := -1, 4
	for i, name := range known {
		name = strings.ToLower(name)
		other := utf8.RuneCountInString(name)
		if max(length-other, other-length) >= least {
			continue
		}
		// One slip in three letters, but "b" is no slip for "a".
		allowed := max(max(length, other)/3, min(length, other, 2)-1)
		if d := distance(word, name); d <= allowed && d < least {
			best, least = i, d
		}
	}
	if best < 0 {
		return "", false
	}
	return known[best], true
}

// distance is the edit distance, with one swap of neighbours counted as one edit.
func distance(word, name string) int {
	plain := levenshtein.ComputeDistance(word, name)
	a, b := []rune(word), []rune(name)
	for i := 0; i+1 < min(len(a), len(b)); i++ {
		if a[i] != b[i] && a[i] == b[i+1] && a[i+1] == b[i] {
			a[i], a[i+1] = a[i+1], a[i]
			return min(plain, 1+levenshtein.ComputeDistance(string(a), name))
		}
	}
	return plain
}

// Hint returns "did you mean X?", or else the names to choose from. It is empty
// if there are none.
func Hint(word string, known []string) string {
	if name, ok := Closest(word, known); ok {
		return "did you mean " + name + "?"
	}
	switch {
	case len(known) == 0:
		return ""
	case len(known) > maxListed:
		const shown = maxListed - 2
		return fmt.Sprintf("choose from %s and %d more", strings.Join(known[:shown], ", "), len(known)-shown)
	}
	return "choose from " + strings.Join(known, ", ")
}
