package run

import (
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/observe/metrics"
)

// ownPart names the run itself among the metrics of its parts.
const ownPart = "@run"

// showStatus gives the figures of parts in other processes, as far as the coordinator knows them.
func (r *runner) showStatus(status *host.Status) {
	coordinator := r.board.Part(protocol.CoordinatorName)
	coordinator.SetState(status.State)
	coordinator.Set(metrics.Time, status.Time)
	coordinator.Set(metrics.Grants, float64(status.Grants))
	for _, node := range status.Nodes {
		part, horizon := r.board.Part(node.Name), status.End
		if node.Horizon.Known() {
			horizon = float64(node.Horizon)
		}
		part.SetState(node.State)
		part.Set(metrics.Time, node.Time)
		part.Set(metrics.Horizon, horizon)
	}
}

// showComplete gives their last figures, which come too late for the coordinator to be asked.
func (r *runner) showComplete() {
	show := func(name, state string) {
		r.board.Part(name).SetState(state)
		r.board.Part(name).Set(metrics.Time, r.plan.Clock.Units(r.plan.End))
	}
	show(protocol.CoordinatorName, "complete")
	for _, node := range r.plan.NewRoster().Nodes() {
		show(node.Name, "finished")
	}
}
