package experiment

import (
	"context"
	"runtime"
	"sync"
)

// localPool makes a run on each processor.
type localPool struct {
	ctx     context.Context
	cancel  context.CancelFunc
	perform func(context.Context, job) (outcome, error)
	todo    chan func()
	workers sync.WaitGroup
}

func newLocalPool(ctx context.Context, perform func(context.Context, job) (outcome, error)) *localPool {
	processors := runtime.GOMAXPROCS(0)
	p := &localPool{perform: perform, todo: make(chan func(), 8*processors)}
	p.ctx, p.cancel = context.WithCancel(ctx)
	for range processors {
		p.workers.Go(func() {
			for do := range p.todo {
				do()
			}
		})
	}
	return p
}

// lead keeps the processors busy behind a long run, and bounds the memory.
func (p *localPool) lead() int { return cap(p.todo) }

func (p *localPool) start(j job) func() (outcome, error) {
	var got outcome
	var err error
	done := make(chan struct{})
	p.todo <- func() {
		if err = context.Cause(p.ctx); err == nil {
			got, err = p.perform(p.ctx, j)
		}
		close(done)
	}
	return func() (outcome, error) {
		<-done
		return got, err
	}
}

func (p *localPool) close() {
	p.cancel()
	close(p.todo)
	p.workers.Wait()
}
