package portable

import "math"

// Student95 returns the t within which 95% of Student's distribution lies, on either side of 0.
// With several comparisons, each has its share of the other 5%.
func Student95(degrees, comparisons int) float64 {
	n, upper := float64(degrees), 0.975
	s := search{beta: beta{float64(n / 2), 0.5}, tails: 2 * (1 - upper) / float64(comparisons)}
	x := s.solve()
	return math.Sqrt(n * (1 - x) / x)
}

// point is a place in a distribution, and the share below it.
type point struct{ x, share float64 }

// search finds where a beta distribution reaches a share. The last bits depend
// on the way there, which is that of Cephes: false position, then Newton's method.
type search struct {
	beta
	tails         float64
	mirrored      bool // it works on 1-x, which has more digits when x is near 1
	at, low, high point
}

func (s *search) solve() float64 {
	s.start(s.a / (s.a + s.b))
	s.narrow(1e-6)
	if !s.polish() {
		s.narrow(256 * epsilon)
	}
	if s.mirrored {
		return 1 - s.at.x
	}
	return s.at.x
}

func (s *search) target() float64 {
	if s.mirrored {
		return 1 - s.tails
	}
	return s.tails
}

func (s *search) start(x float64) {
	s.at, s.low, s.high = point{x, s.below(x)}, point{0, 0}, point{1, 1}
}

// narrow closes in from both sides. It hurries when one side moves several times running.
func (s *search) narrow(tolerance float64) {
	run, step := 0, 0.5 // run counts the moves of low, or below 0 those of high
	for range 99 {
		miss := s.at.share - s.target()
		if miss < 0 {
			s.low = s.at
			run, step = nextStep(run, step, -miss/(s.high.share-s.low.share), 1)
		} else {
			s.high = s.at
			run, step = nextStep(run, step, miss/(s.high.share-s.low.share), -1)
		}
		if miss < 0 && s.low.x > 0.75 {
			s.beta, s.mirrored = s.mirror(), !s.mirrored
			s.start(1 - s.at.x)
			s.narrow(tolerance)
			return
		}
		width := s.high.x - s.low.x
		x := min(s.low.x+float64(step*width), 1-epsilon)
		s.at = point{x, s.below(x)}
		if math.Abs(width/(s.high.x+s.low.x)) < tolerance || math.Abs((s.at.share-s.target())/s.target()) < tolerance {
			return
		}
	}
}

// nextStep says how far from low to high to look next, after a side has moved: 1 for low, -1 for high.
func nextStep(run int, step, interpolated float64, side int) (int, float64) {
	switch {
	case run*side < 0:
		return side, 0.5
	case run > 3:
		step = 1 - float64((1-step)*(1-step))
	case run > 1:
		step = float64(step/2) + 0.5
	case run < -3:
		step *= step
	case run < -1:
		step /= 2
	default:
		step = interpolated
	}
	return run + side, step
}

// polish takes Newton's steps between low and high, and reports whether they settled.
func (s *search) polish() bool {
	for i := range 8 {
		if i > 0 {
			s.at.share = s.below(s.at.x)
		}
		switch {
		case s.at.share < s.low.share:
			s.at = s.low
		case s.at.share > s.high.share:
			s.at = s.high
		case s.at.share < s.target():
			s.low = s.at
		default:
			s.high = s.at
		}
		x, low, high := s.at.x, s.low.x, s.high.x
		step := (s.at.share - s.target()) / s.density(x)
		s.at.x = x - step
		// Cephes leaves the part of the way in the share, and the next narrowing starts from that.
		if s.at.x <= low {
			s.at.share = (x - low) / (high - low)
			s.at.x = low + float64(s.at.share/2*(x-low))
		}
		if s.at.x >= high {
			s.at.share = (high - x) / (high - low)
			s.at.x = high - float64(s.at.share/2*(high-x))
		}
		if math.Abs(step/s.at.x) < 128*epsilon {
			return true
		}
	}
	return false
}
