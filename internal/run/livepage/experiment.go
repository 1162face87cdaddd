package livepage

import (
	_ "embed" // for the template
	"html/template"
	"log/slog"
	"strings"

	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/observe/report"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

//go:embed experiment.html
var experimentSource string

// ListenForExperiment is Listen for a page that counts runs, and leads to their results.
func ListenForExperiment(address string, p *plan.Plan, status func() *protocol.Status, log *slog.Logger) (*Server, error) {
	return listen(address, p, log, func(b *board) string {
		view := struct {
			*protocol.Status
			Bar   *report.Bar
			Files []string
		}{Status: status()}
		view.Bar, view.Files = new(report.Bar).Add("busy", view.Time/view.End), b.offered()
		var page strings.Builder
		if err := report.Template(experimentSource).Execute(&page, view); err != nil {
			return template.HTMLEscapeString(err.Error())
		}
		return page.String()
	})
}
