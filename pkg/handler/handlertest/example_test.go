package handlertest_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
	"github.com/tandem-sim/tandem/pkg/handler/handlertest"
)

func ExampleRunText() {
	const federation = `
time: {unit: min, end: 480}
entities: {part: {}}
federates:
  Press:
    blocks:
      Make: {type: source, entity: part, every: 3, to: Out}
      Out: {type: exit}
  Store: {external: true}
links:
  - {from: Press.Out, to: Store.In, entity: part, travel: 1}
`
	store := handler.StepFunc(func(f *handler.Federate) (ets.Time, error) {
		for arrival := range f.Arrivals() {
			if err := f.Sink("Shelf", arrival.Entity); err != nil {
				return 0, err
			}
		}
		return ets.Never, nil
	})
	models := handlertest.Models{"Store": func() handler.Model { return store }}

	result, err := handlertest.RunText(context.Background(), federation, models, "time.end=9")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(result.CSV)
	fmt.Println("mean age:", result.Blocks["Store.Shelf"]["mean_age"])
	// Output:
	// federate,block,time,entity,created
	// Store,Shelf,4,part,3
	// Store,Shelf,7,part,6
	// mean age: 1
}
