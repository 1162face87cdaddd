package host

import (
	"context"
	"fmt"
	"time"

	"github.com/tandem-sim/tandem/internal/bus/transport"
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

const (
	// A purge locks the stream and looks at every node's entries, so the next waits this many times as long as it took.
	trimRest = 4
	// lastTrimPatience bounds how long the end of a run waits for its journal to be emptied.
	lastTrimPatience = 3 * time.Second
)

type trim struct {
	name   string
	before uint64
}

// trimInBackground drops what the nodes have said that they no longer need, unless it is still busy with that.
func (c *coordinatorLife) trimInBackground(ctx context.Context) {
	if c.log == nil || !c.trimming.TryLock() {
		return
	}
	var trims []trim
	for name, before := range c.machine.Trims {
		trims = append(trims, trim{name, before})
	}
	if c.spare > 0 {
		trims, c.spare = append(trims, trim{protocol.CoordinatorName, c.spare}), 0
	}
	go func() {
		defer c.trimming.Unlock()
		for _, t := range trims {
			began := time.Now()
			c.trim(ctx, t)
			select {
			case <-ctx.Done():
			case <-time.After(min(trimRest*time.Since(began), time.Second)):
			}
		}
	}()
}

// trimSpent leaves a complete run only what gives its results again.
func (c *coordinatorLife) trimSpent(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, lastTrimPatience)
	defer cancel()
	c.stopTrimming()
	c.trimming.Lock() // for good
	for _, node := range c.Plan.Nodes {
		if node.Kind != plan.Monitor {
			c.trim(ctx, trim{node.Name, 0})
		}
	}
}

// trim passes over a failure, as the node's next checkpoint brings another attempt.
func (c *coordinatorLife) trim(ctx context.Context, t trim) {
	if c.trimmer == nil || ctx.Err() != nil {
		return
	}
	err := c.trimmer.Trim(ctx, t.name, t.before)
	if transport.ForbidsPurge(err) {
		c.trimmer = nil
		c.Log.Warn(fmt.Sprintf("the journal will grow for as long as the run lasts, as the broker does not let it be trimmed (%v)", err))
	}
}
