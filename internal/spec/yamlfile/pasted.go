package yamlfile

import (
	"regexp"
	"strings"
	"unicode/utf8"
)

const noBreakHint = "replace each no-break space with an ordinary one; text from a web page often has them"

// noBreakLayout matches up to a no-break space that indents a line, or follows its dash or its key.
var noBreakLayout = regexp.MustCompile(`^[ -]*([^\s"'#:]+:)?[\x{a0}\x{202f}]`)

// blamePasting returns failure, or its cause if that came with text copied from a web page.
func blamePasting(failure *syntaxError, lines []string) *syntaxError {
	if failure.line > len(lines) || failure.hint == backslashHint {
		return failure
	}
	// The parser may not stumble until the next line.
	for number := max(failure.line-1, 1); number <= failure.line; number++ {
		line := lines[number-1]
		if strings.HasPrefix(line, "```") {
			return &syntaxError{line: number, column: 1, message: "this is a Markdown code fence, not YAML", hint: "remove the lines that start with ```", certain: true}
		}
		if found := noBreakLayout.FindString(line); found != "" {
			return &syntaxError{line: number, column: utf8.RuneCountInString(found), message: "YAML does not take a no-break space for a space", hint: noBreakHint, certain: true}
		}
	}
	return failure
}
