package sheet

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/tandem-sim/tandem/internal/base/suggest"
	"github.com/tandem-sim/tandem/internal/spec/value"
)

var withBrackets = regexp.MustCompile(`^(.+?)\s*[(\[]\s*(.*?)\s*[)\]]$`)

// Fold makes "Wheel Size" and wheel_size the same.
func Fold(heading string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || r == '_' || r == '-' {
			return -1
		}
		return unicode.ToLower(r)
	}, heading)
}

// SplitUnit takes "Time (h)" apart.
func SplitUnit(heading string) (name, unit string) {
	if parts := withBrackets.FindStringSubmatch(Trim(heading)); parts != nil {
		return parts[1], parts[2]
	}
	return heading, ""
}

var plainName = regexp.MustCompile(`^[\pL\pN_][\pL\pN_ ]*$`)

// Name returns a column's name as a source would give it.
func (c *Column) Name() string {
	switch heading := Trim(c.Heading); {
	case heading == "" || len(heading) > 100:
		return strconv.Itoa(c.Cell + 1)
	case plainName.MatchString(heading):
		return heading
	default:
		return strconv.Quote(heading)
	}
}

// IsHeadingOf reports whether a heading is the one that a key names, with or without its unit.
func IsHeadingOf(heading, name string) bool {
	bare, _ := SplitUnit(heading)
	return IsFilled(heading) && (Fold(heading) == Fold(name) || Fold(bare) == Fold(name))
}

// ColumnNamed returns the column that a key names, or reports that there is none.
func (s *Sheet) ColumnNamed(key, name string) *Column {
	found := s.ColumnsThat(func(c *Column) bool { return Trim(c.Heading) == name })
	if len(found) == 0 {
		found = s.ColumnsThat(func(c *Column) bool { return IsHeadingOf(c.Heading, name) })
	}
	switch n, err := strconv.Atoi(name); {
	case len(found) == 1:
		return found[0]
	case len(found) > 1:
		s.Fail(s.Header, found[1].Cell, fmt.Sprintf("columns %d and %d are both named %.60q", found[0].Cell+1, found[1].Cell+1, name),
			fmt.Sprintf("name one by its number, as in %s: %d", key, found[0].Cell+1))
	case err == nil && n >= 1 && n <= len(s.Columns):
		return s.Columns[n-1]
	default:
		var names []string
		for _, c := range s.Columns {
			names = append(names, c.Name())
		}
		s.Fail(s.Header, NoCell, fmt.Sprintf("the table has no column %.60q, which the source gives as its %s", name, key), suggest.Hint(name, names))
	}
	return nil
}

// Unit returns the unit in "time (h)", arrival_seconds or hour_index.
func (c *Column) Unit() string {
	if _, unit := SplitUnit(c.Heading); unit != "" {
		return unit
	}
	// In time_of_day the day is no unit.
	if i := slices.IndexFunc(c.Words, IsUnit); i >= 0 && (i == 0 || c.Words[i-1] != "of") {
		return c.Words[i]
	}
	return ""
}

// IsUnit reports whether a word is a unit of time.
func IsUnit(word string) bool { return value.UnitLength(word) > 0 }

var headingWord = regexp.MustCompile(`\p{Lu}?\p{Ll}+|\p{Lu}+|\p{Lo}+|\d+`)

// wordsOf takes arrival_seconds and "ArrivalTime (s)" apart.
func wordsOf(heading string) []string {
	return strings.Fields(strings.ToLower(strings.Join(headingWord.FindAllString(heading, -1), " ")))
}

// Vocabulary is a list of words that tell what a column is for.
type Vocabulary []string

// Words parts a list at its spaces.
func Words(list string) Vocabulary { return strings.Fields(list) }

// Has reports whether a word is in the list.
func (v Vocabulary) Has(word string) bool { return slices.Contains(v, word) }

// Says reports whether the heading has any of the words.
func (c *Column) Says(v Vocabulary) bool { return slices.ContainsFunc(c.Words, v.Has) }

// Is reports whether the heading is just one of the words.
func (c *Column) Is(v Vocabulary) bool { return v.Has(strings.Join(c.Words, "")) }

var measureWords = Words("id no index price cost amount weight age priority class status year month week cumulative cum running")

// SaysMeasure reports whether the heading tells of numbers that are neither times nor counts.
func (c *Column) SaysMeasure() bool { return c.Says(measureWords) }
