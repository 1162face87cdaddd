package watch

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/tandem-sim/tandem/internal/base/textfile"
	"github.com/tandem-sim/tandem/internal/bus/transport"
	"github.com/tandem-sim/tandem/internal/core/record"
	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/observe/results"
)

// Nobody knows how many runs there are, so AskAll listens for this long.
const answerWindow = time.Second

// Status is what "tandem status" gives of one run.
type Status struct {
	*host.Status
	Holdups []Holdup `json:"holdups"`
}

// Explain adds the holdups to a coordinator's answer. A node that last said
// that it was waiting, and that nobody holds back any more, becomes "ready".
// One that is silent once the run is complete becomes "finished".
func Explain(status *host.Status) Status {
	for i, node := range status.Nodes {
		if status.State == "running" && node.State == "waiting" && node.WaitsFor == "" {
			status.Nodes[i].State = "ready"
		}
		if status.State == "complete" && node.State == "silent" {
			status.Nodes[i].State = "finished" // it has exited, as it should
		}
	}
	return Status{status, Holdups(&status.Status)}
}

// AskAll returns the status of every run whose coordinator answers, in order of their IDs.
func AskAll(ctx context.Context, conn *nats.Conn) ([]Status, error) {
	answers, err := conn.SubscribeSync(conn.NewInbox())
	if err == nil {
		err = conn.PublishRequest(transport.StatusOfAll, answers.Subject, nil)
	}
	if err != nil {
		return nil, err
	}
	defer func() { _ = answers.Unsubscribe() }() // it fails only if the connection has gone
	window, cancel := context.WithTimeout(ctx, answerWindow)
	defer cancel()
	runs := map[string]*host.Status{}
	for {
		answer, err := answers.NextMsgWithContext(window)
		if errors.Is(err, nats.ErrNoResponders) || errors.Is(err, context.DeadlineExceeded) {
			break
		} else if err != nil {
			return nil, err
		}
		if status := new(host.Status); json.Unmarshal(answer.Data, status) == nil && host.CheckRun(status.Run) == nil {
			runs[status.Run] = status
		}
	}
	all := []Status{}
	for _, run := range slices.Sorted(maps.Keys(runs)) {
		status := runs[run]
		if status.Pieces > 0 {
			if status, err = host.AskStatus(ctx, conn, run); err != nil {
				return nil, err
			}
		}
		all = append(all, Explain(status))
	}
	return all, nil
}

// Print writes the status for people to read.
func (s Status) Print(w io.Writer) {
	say := func(format string, args ...any) {
		fmt.Fprintln(w, strings.TrimSpace(textfile.Printable(fmt.Sprintf(format, args...))))
	}
	title := s.Run
	if s.Run != host.Token(s.Name) {
		title += " of " + s.Name
	}
	state := "is " + s.State
	if s.State == "failed" {
		state = "has failed"
	}
	say("Run %s %s, at %v of %v %s", title, state, record.Number(s.Time), record.Number(s.End), s.Unit)
	if s.Note != "" {
		say("%s", s.Note)
	}
	nodes := results.Table{Header: []string{"NAME", "STATE", "TIME", "NEXT", "HORIZON", "WAITS FOR"}}
	for _, node := range s.Nodes {
		if node.State == "absent" {
			nodes.Add(Title(node.Name), node.State, "-", "-", "-")
		} else if node.Name != "@monitor" { // it has no time of its own
			nodes.Add(Title(node.Name), node.State, record.Number(node.Time).String(), orEnd(node.Next), orEnd(node.Horizon), Title(node.WaitsFor))
		}
	}
	nodes.Print(w, 0)
	holdups := results.Table{Header: []string{"HOLDING BACK", "STATE", "HOLDS", "LONGEST CHAIN"}}
	for _, h := range s.Holdups {
		holdups.Add(Title(h.Node), h.State, fmt.Sprint(h.Holds), h.Sentence())
	}
	holdups.Print(w, 10)
}

func orEnd(t record.Number) string {
	if !t.Known() {
		return "end"
	}
	return t.String()
}
