package handler_test

import (
	"encoding/json"
	"errors"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
	"github.com/tandem-sim/tandem/pkg/handler/handlertest"
)

const stamping = `
time: {end: 60}
entities: {part: {n: int}}
federates:
  Feed: {blocks: {New: {type: source, entity: part, every: 1, to: Out}, Out: {type: exit}}}
  Stamp: {external: true}
  Slow: {blocks: {In: {type: entry, to: Work}, Work: {type: activity, time: 3, to: Done}, Done: {type: sink}}}
links: [{from: Feed.Out, to: Stamp.In, entity: part}, {from: Stamp.Out, to: Slow.In, entity: part, bounded: true}]`

// stamp offers each part, and numbers it only as it leaves.
type stamp struct {
	offered []*ets.Entity
	total   int64
	// mistake spoils a state that is being saved.
	mistake func(*handler.Federate, *handler.State) error
}

func (m *stamp) Step(f *handler.Federate) (_ ets.Time, err error) {
	for range f.Accepted() {
		m.total += f.Stream("n").Int64N(9)
		err, m.offered = errors.Join(err, m.offered[0].Set("n", m.total)), m.offered[1:]
	}
	for arrival := range f.Arrivals() {
		_, offerErr := f.Offer("Out", arrival.Entity)
		err, m.offered = errors.Join(err, offerErr), append(m.offered, arrival.Entity)
	}
	return ets.Never, err
}

func (m *stamp) Save(f *handler.Federate) (s handler.State, err error) {
	s.Entities = m.offered
	if s.Data, err = json.Marshal(m.total); m.mistake != nil {
		err = m.mistake(f, &s)
	}
	return s, err
}

func (m *stamp) Restore(_ *handler.Federate, s handler.State) error {
	m.offered = s.Entities
	return json.Unmarshal(s.Data, &m.total)
}

func runStamp(t *testing.T, mistake func(*handler.Federate, *handler.State) error) (r *handlertest.Result, lives int, err error) {
	r, err = handlertest.RunText(t.Context(), stamping, handlertest.Models{"Stamp": func() handler.Model {
		lives++
		return &stamp{mistake: mistake}
	}})
	return r, lives, err
}

func TestASaverKeepsItsStreamsAndTheEntitiesThatItHasOffered(t *testing.T) {
	r, lives, err := runStamp(t, nil)
	if err != nil || lives < 60 || r.Rows[len(r.Rows)-1].Entity.Int("n") < 30 {
		t.Errorf("after %d lives: %+v, %v", lives, r, err)
	}
}

func TestMistakesInSavingAreFound(t *testing.T) {
	for want, mistake := range map[string]func(*handler.Federate, *handler.State) error{
		"with Stamp saved and restored after every step: row 2 of entities.csv is": func(_ *handler.Federate, s *handler.State) error {
			s.Data = []byte("0")
			return nil
		},
		"Stamp failed at 0: restoring its checkpoint: invalid character": func(_ *handler.Federate, s *handler.State) error {
			s.Data = []byte("?")
			return nil
		},
		"saving its state: no room": func(*handler.Federate, *handler.State) error { return errors.New("no room") },
		"an entity must come from NewEntity": func(_ *handler.Federate, s *handler.State) error {
			s.Entities = []*ets.Entity{new(ets.Entity)}
			return nil
		},
		"it is not in a step": func(f *handler.Federate, _ *handler.State) error {
			part, _ := f.NewEntity("part")
			_ = f.Send("Out", part)
			return nil
		},
	} {
		if _, _, err := runStamp(t, mistake); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
