package handler_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
	"github.com/tandem-sim/tandem/pkg/handler/handlertest"
)

const shops = `
name: shops
time: {unit: min, end: 20}
entities:
  part: {colour: string}
federates:
  Press:
    blocks:
      Make: {type: source, entity: part, every: 3, to: Out}
      Out: {type: exit}
  Paint: {external: true}
links:
  - {from: Press.Out, to: Paint.In, entity: part, bounded: true}
`

// paint is a booth with room for one part, which takes 5 minutes.
func paint(l *handler.Loop) error {
	var part *ets.Entity
	for done := ets.Never; ; {
		if l.Now() == done {
			if err := l.Sink("Done", part); err != nil {
				return err
			}
			part, done = nil, ets.Never
		}
		for arrival := range l.Arrivals() {
			part, done = arrival.Entity, l.After(5)
		}
		if part == nil {
			if err := l.SetRoom("In", 1); err != nil {
				return err
			}
		}
		if !l.Advance(done) {
			return nil
		}
	}
}

func ExampleMainLoop() {
	result, err := handlertest.RunText(context.Background(), shops, handlertest.Models{
		"Paint": func() handler.Model { return handler.MainLoop(paint) },
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, row := range result.Rows {
		fmt.Println("made at", row.Created, "and painted by", row.Time)
	}
	// Output:
	// made at 3 and painted by 8
	// made at 6 and painted by 13
	// made at 9 and painted by 18
}

func ExampleStepFunc() {
	dip := handler.StepFunc(func(f *handler.Federate) (ets.Time, error) {
		for arrival := range f.Arrivals() {
			if err := arrival.Entity.Set("colour", "red"); err != nil {
				return 0, err
			}
			if err := f.Sink("Done", arrival.Entity); err != nil {
				return 0, err
			}
		}
		return ets.Never, nil
	})
	result, err := handlertest.RunText(context.Background(), shops, handlertest.Models{
		"Paint": func() handler.Model { return dip },
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Blocks["Paint.Done"]["entered"], result.Rows[0].Entity.Text("colour"))
	// Output: 6 red
}

func ExampleMain() {
	handler.Main(handler.MainLoop(paint))
}

func ExampleRun() {
	config := handler.Config{File: "shops.yaml", Name: "Paint", NATS: "nats://127.0.0.1:4222", Run: "monday"}
	if err := handler.Run(context.Background(), config, handler.MainLoop(paint)); err != nil {
		log.Fatal(err)
	}
}
