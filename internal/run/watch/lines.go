package watch

import (
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode"

	"github.com/nats-io/nats.go"

	"github.com/tandem-sim/tandem/internal/base/textfile"
	"github.com/tandem-sim/tandem/internal/core/record"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// maxShown is how many characters of one attribute a line of text shows.
const maxShown = 120

// transferLine is a transfer as a line of JSON. Times are in the federation's unit.
type transferLine struct {
	Run         string            `json:"run"`
	Source      string            `json:"source"`
	Destination string            `json:"destination"`
	Entity      string            `json:"entity"`
	Link        int               `json:"link"`
	Sequence    int64             `json:"sequence"`
	Created     record.Number     `json:"created"`
	Departure   record.Number     `json:"departure"`
	Time        record.Number     `json:"time"`
	Attributes  record.Named[any] `json:"attributes"`
}

func format(message *nats.Msg, asJSON bool) (string, *ets.Transfer, error) {
	t := new(ets.Transfer)
	err := t.Decode(message.Data)
	if err != nil {
		return "", nil, err
	}
	// The broker's permissions vouch for the subject, and not for the body.
	subject, _ := ets.ParseSubject(message.Subject)
	if subject.Source != t.Source || subject.Destination != t.Destination || subject.Entity != t.Entity {
		return "", nil, errors.New("its body does not match its subject")
	}
	units := func(at ets.Time) record.Number {
		return record.Number(ets.Clock{TicksPerUnit: t.TicksPerUnit}.Units(at))
	}
	if !asJSON {
		return text(subject.Run, t), t, nil
	}
	r := transferLine{subject.Run, t.Source, t.Destination, t.Entity, t.Link, t.Sequence, units(t.Created), units(t.Departure), units(t.Arrival), nil}
	for _, field := range t.Attributes {
		switch value := field.Value.(type) {
		case float64:
			r.Attributes.Add(field.Name, record.Number(value))
		case []byte:
			r.Attributes.Add(field.Name, hex.EncodeToString(value))
		default:
			r.Attributes.Add(field.Name, value)
		}
	}
	line, err := json.Marshal(r)
	return escapeControls(string(line)), t, err
}

func text(run string, t *ets.Transfer) string {
	clock := ets.Clock{TicksPerUnit: t.TicksPerUnit}
	var line strings.Builder
	fmt.Fprintf(&line, "%s  %s -> %s  %s #%d  leaves %s  arrives %s ", run, t.Source, t.Destination, t.Entity, t.Sequence, clock.Format(t.Departure), clock.Format(t.Arrival))
	for _, field := range t.Attributes {
		switch value := field.Value.(type) {
		case string:
			fmt.Fprintf(&line, " %s=%s", shorten(field.Name), strconv.Quote(shorten(value)))
		case []byte:
			fmt.Fprintf(&line, " %s=0x%s", shorten(field.Name), shorten(hex.EncodeToString(value)))
		default:
			fmt.Fprintf(&line, " %s=%v", shorten(field.Name), value)
		}
	}
	return textfile.Printable(strings.TrimSuffix(line.String(), " "))
}

func shorten(text string) string {
	if start := fmt.Sprintf("%.*s", maxShown, text); len(start) < len(text) {
		return start + "..."
	}
	return text
}

// WriteJSON writes indented JSON that is safe for a terminal.
func WriteJSON(w io.Writer, value any) error {
	data, err := json.MarshalIndent(value, "", "  ")
	if err == nil {
		_, err = fmt.Fprintln(w, escapeControls(string(data)))
	}
	return err
}

// escapeControls escapes the control characters that JSON lets through and a terminal may obey.
func escapeControls(encoded string) string {
	var safe strings.Builder
	for _, r := range encoded {
		if r > '~' && unicode.In(r, unicode.Cc, unicode.Bidi_Control) {
			fmt.Fprintf(&safe, `\u%04x`, r)
		} else {
			safe.WriteRune(r)
		}
	}
	return safe.String()
}
