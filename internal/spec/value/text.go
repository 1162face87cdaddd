package value

import (
	"unicode/utf8"

	"github.com/expr-lang/expr/vm/runtime"

	"github.com/tandem-sim/tandem/internal/spec/value/datum"
)

// bytesPerStep is how much text can be counted in the time of one step.
const bytesPerStep = 64

// count returns the number of characters in text, and pays for it.
func (m *meter) count(text string) (int, error) {
	return utf8.RuneCountInString(text), m.pay(len(text) / bytesPerStep)
}

// characters takes a value and a meter. Expr sees text as a list of its bytes'
// numbers, so text that is not ASCII becomes a list of its characters' numbers.
func characters(arguments ...any) (any, error) {
	text, ok := arguments[0].(string)
	if !ok {
		return arguments[0], nil
	}
	m := arguments[1].(*meter)
	length, err := m.count(text)
	if err != nil || length == len(text) {
		return arguments[0], err
	}
	numbers := make([]int, 0, length)
	for _, character := range text {
		numbers = append(numbers, int(character))
	}
	return numbers, m.pay(length)
}

// byteOffset takes what is sliced, a position and a meter. It returns the position as expr counts it.
func byteOffset(arguments ...any) (any, error) {
	text, ok := arguments[0].(string)
	if err := datum.Convertible(arguments[1]); err != nil || !ok {
		return arguments[1], err
	}
	length, err := arguments[2].(*meter).count(text)
	if err != nil || length == len(text) {
		return arguments[1], err
	}
	position := runtime.ToInt(arguments[1])
	if position < 0 {
		position += length
	}
	for offset := range text {
		if position <= 0 {
			return offset, nil
		}
		position--
	}
	return len(text), nil
}

func inCharacters(find func(text, part string) int) func(...any) (any, error) {
	return func(arguments ...any) (any, error) {
		text := arguments[0].(string)
		offset := find(text, arguments[1].(string))
		if offset < 0 {
			return offset, nil
		}
		return utf8.RuneCountInString(text[:offset]), nil
	}
}
