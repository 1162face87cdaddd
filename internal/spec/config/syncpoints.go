package config

import (
	"fmt"
	"slices"

	"github.com/tandem-sim/tandem/internal/spec/yamlfile"
)

func (l *loader) readSyncPoints(f *federateInfo) {
	if f.kind != "" && !f.External {
		f.keys.Forbid("sync_points", "is only for an external federate that joins through HLA")
		return
	}
	for _, item := range yamlfile.OneOrMany(f.keys.Get("sync_points")) {
		label, ok := l.Text(item, "a label in sync_points")
		if ok && slices.Contains(f.SyncPoints, label) {
			l.Fail(item, fmt.Sprintf("%s is among the sync_points twice", item), "list it once")
		}
		f.SyncPoints = append(f.SyncPoints, label)
	}
}
