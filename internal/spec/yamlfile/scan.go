package yamlfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/goccy/go-yaml/scanner"
	"github.com/goccy/go-yaml/token"
)

// syntaxError is a mistake after which the rest of a file cannot be understood.
type syntaxError struct {
	line, column  int
	message, hint string
	// certain is set where an unquoted expression cannot be the cause.
	certain bool
}

// scan splits text into YAML tokens, leaving out the comments.
func scan(text string) (tokens token.Tokens, failure *syntaxError) {
	if json.Valid([]byte(text)) {
		// JSON has tabs only as layout, where YAML does not always allow them.
		text = strings.ReplaceAll(text, "\t", " ")
	}
	if failure := screen(text); failure != nil {
		return nil, failure
	}
	defer func() {
		// A slip in the library must not turn a bad file into a crash.
		if recover() != nil {
			tokens, failure = nil, &syntaxError{line: 1, column: 1, message: "this is not valid YAML"}
		}
	}()
	var quoted []span
	if strings.Contains(text, `"`) && strings.ContainsAny(text, "\\\t") {
		quoted = doubleQuoted(text)
	}
	mended, failure := mendQuoted(text, quoted)
	if failure != nil {
		return nil, failure
	}
	var s scanner.Scanner
	s.Init(mended + "\n")
	tokens, err := s.Scan()
	var invalid *scanner.InvalidTokenError
	if errors.As(err, &invalid) {
		at := invalid.Token.Position
		failure = &syntaxError{line: at.Line, column: at.Column, message: invalid.Token.Error}
		switch {
		case strings.Contains(failure.message, "tab character"), strings.Contains(failure.message, "'\t'"):
			failure.message, failure.hint = "YAML does not allow a tab here", "use spaces"
		case strings.Contains(failure.message, "escape"):
			failure.hint = backslashHint
		}
		return nil, failure
	}
	for _, t := range tokens {
		if t.Type == token.DoubleQuoteType && len(quoted) > 0 {
			// The scanner's own copy lacks the numeric escapes.
			t.Origin, quoted = text[quoted[0].start:quoted[0].end], quoted[1:]
		}
	}
	return slices.DeleteFunc(tokens, func(t *token.Token) bool { return t.Type == token.CommentType }), nil
}

// screen refuses binary data, and the input on which the scanner would take quadratic time.
func screen(text string) *syntaxError {
	number, empty := 0, 0
	for line := range strings.Lines(text) {
		number++
		if empty++; strings.TrimSpace(line) != "" {
			empty = 0
		}
		control := strings.IndexFunc(line, func(r rune) bool { return r < ' ' && r != '\t' && r != '\n' || r == unicode.MaxASCII })
		var excess string
		switch {
		case control >= 0:
			return &syntaxError{line: number, column: utf8.RuneCountInString(line[:control]) + 1,
				message: fmt.Sprintf("YAML does not allow the control character %U", line[control])}
		case empty > maxRun:
			excess = "empty lines in a row"
		case strings.Count(line, "\t") > maxRun:
			excess = "tabs on one line"
		case strings.Contains(line, tooManyAngles):
			excess = `"<" in a row`
		default:
			continue
		}
		return &syntaxError{line: number, column: 1, message: fmt.Sprintf("there are more %s than the limit of %d", excess, maxRun), certain: true}
	}
	return nil
}

var tooManyAngles = strings.Repeat("<", maxRun+1)
