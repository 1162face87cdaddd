package resource

import (
	"slices"

	"github.com/tandem-sim/tandem/internal/base/snapshot"
)

// Code saves a pool in which nothing more can be awarded, or restores it into a
// new one. Its claims are their owners' to code, each with CodeClaim.
func (p *Pool[Owner]) Code(c *snapshot.Codec) {
	snapshot.Int(c, &p.claims)
	for i := range p.resources {
		r := &p.resources[i]
		r.used.Code(c)
		if r.waits.Code(c); r.schedule != nil {
			snapshot.Int(c, &r.capacity)
			r.onDuty.Code(c)
		}
	}
}

// Waiting returns the claims that are in line, foremost first.
func (p *Pool[Owner]) Waiting() (claims []*Claim[Owner]) {
	for index, r := range p.resources {
		for _, claim := range r.line.Items() {
			if !claim.abandoned && claim.Shares[0].Resource == index {
				claims = append(claims, claim)
			}
		}
	}
	slices.SortFunc(claims, (*Claim[Owner]).Compare)
	return claims
}

// CodeClaim codes all but the owner of a claim that is held or waiting. One that was waiting goes back in line.
func (p *Pool[Owner]) CodeClaim(c *snapshot.Codec, claim *Claim[Owner]) {
	CodeShares(c, &claim.Shares, len(p.resources))
	c.Float(&claim.Priority)
	snapshot.Int(c, &claim.Since)
	snapshot.Int(c, &claim.number)
	if c.Bool(&claim.Held); c.Reading() && !claim.Held {
		p.join(claim)
	}
}

// CodeShares codes shares of a list of so many resources.
func CodeShares(c *snapshot.Codec, shares *[]Share, resources int) {
	snapshot.Slice(c, shares, func(share *Share) {
		c.Index(&share.Resource, resources)
		snapshot.Int(c, &share.Units)
	})
}
