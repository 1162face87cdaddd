package stats

import "github.com/tandem-sim/tandem/internal/base/snapshot"

// Code saves or restores the tally.
func (t *Tally) Code(c *snapshot.Codec) {
	snapshot.Int(c, &t.Count)
	c.Float(&t.sum, &t.least, &t.most)
}

// Code saves the gauge, or restores it into a new one.
func (g *Gauge) Code(c *snapshot.Codec) {
	snapshot.Int(c, &g.changed)
	snapshot.Int(c, &g.level, &g.peak)
	c.Float(&g.area)
}

// Code saves the profile, or restores it into a new one.
func (p *Profile) Code(c *snapshot.Codec) {
	snapshot.Int(c, &p.changed, &p.boundary)
	snapshot.Int(c, &p.level)
	c.Float(&p.area)
	snapshot.Slice(c, &p.means, func(mean *float64) { c.Float(mean) })
}

// Code saves or restores the histogram.
func (h *Histogram) Code(c *snapshot.Codec) {
	snapshot.Int(c, &h.Shift)
	snapshot.Slice(c, &h.Counts, func(count *int64) { snapshot.Int(c, count) })
}
