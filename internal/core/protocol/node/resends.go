package node

import "cmp"

const (
	// leastResend is the weight sent again when the last resend has not arrived.
	leastResend = 16
	// maxIgnored is the most requests in a row that get no answer. A receiver makes one a tick.
	maxIgnored = 15
)

// resends paces what one edge sends again. A receiver cannot tell lost messages
// from those on a slow link, and each repeat of them would make it slower still.
type resends struct {
	upTo            int64 // the last message of the last resend
	weight          int   // of the next; 0 for all
	ignore, backoff int
}

// allow returns how much to send to a receiver that has had so many, and asks for the rest.
func (r *resends) allow(count int64) (weight int) {
	switch {
	case count >= r.upTo:
		if r.ignore, r.backoff = 0, 0; count == r.upTo { // the resend did it, and not what was sent before
			r.weight = min(4*r.weight, defaultWindow)
		}
	case r.ignore > 0:
		r.ignore--
		return 0
	default:
		r.weight, r.backoff = leastResend, min(2*r.backoff+1, maxIgnored)
		r.ignore = r.backoff
	}
	return cmp.Or(r.weight, defaultWindow)
}
