// Relay is the Go model of the tests that join one in each way.
package main

import (
	"errors"
	"fmt"

	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
)

func main() { handler.Main(handler.MainLoop(relay)) }

func relay(l *handler.Loop) error {
	fmt.Println(`{"op":"fail","message":"only a print"}`)
	random := l.Stream("weight")
	for l.Advance(ets.Never) {
		for arrival := range l.Arrivals() {
			part := arrival.Entity
			made, err := l.Read("made")
			err = errors.Join(err, part.Set("n", made), part.Set("weight", random.Float64()), l.SendAt("Out", part, l.After(1+random.Float64())))
			if err != nil {
				return err
			}
		}
	}
	return nil
}
