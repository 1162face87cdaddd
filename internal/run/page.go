package run

import (
	"context"
	"math"
	"sync/atomic"

	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/observe/results"
	"github.com/tandem-sim/tandem/internal/run/livepage"
)

// once makes a single run, with its live page if it has one.
func (r *runner) once(ctx context.Context) (gathered *results.Results, err error) {
	if err := r.checkLinger(); err != nil {
		return nil, err
	}
	if err := r.placeGateways(); err != nil {
		return nil, err
	}
	if err := r.place(); err != nil {
		return nil, err
	}
	if r.page, err = livepage.Listen(r.Listen, r.plan, r.Log); err != nil {
		return nil, err
	}
	defer r.page.Close()
	if r.Linger {
		if r.Out, err = r.page.Folder(r.Out); err != nil {
			return nil, err
		}
	}
	if r.page != nil && r.Mode == Sequential {
		r.showProgressOnPage()
	}
	if gathered, err = r.execute(ctx); err == nil && r.Linger {
		err = r.page.Offer(r.Out)
	}
	err = host.Outcome(err)
	if r.page.Finish(gathered, err); err != nil {
		return nil, host.Linger(ctx, r.Linger, r.board, r.Log, err)
	}
	r.board.Part(ownPart).SetState("complete")
	return gathered, host.Linger(ctx, r.Linger, r.board, r.Log, r.show(gathered))
}

func (r *runner) checkLinger() error {
	if r.Linger && r.Listen == "" {
		return host.Usagef("--linger keeps the live page up, so it needs --listen")
	}
	return nil
}

// show gives the warnings last, so that a long summary does not push them out of sight.
func (r *runner) show(gathered Outcome) (err error) {
	if r.Show != nil {
		err = r.Show(gathered)
	}
	for _, warning := range gathered.Warnings() {
		r.Log.Warn(warning)
	}
	return err
}

// showProgressOnPage stands in for the coordinator, which sequential mode lacks.
func (r *runner) showProgressOnPage() {
	var now atomic.Uint64
	also := r.Progress
	r.Progress = func(p Progress) {
		if now.Store(math.Float64bits(p.Time)); also != nil {
			also(p)
		}
	}
	r.page.Follow(func() (*protocol.Status, error) {
		return &protocol.Status{State: "running", Time: math.Float64frombits(now.Load())}, nil
	})
}
