package portable

// The random numbers that fall just inside and just outside the inner part of each strip.
var NormalEnds, ExponentialEnds = normal.ends(128), exponential.ends(256)

func (z *ziggurat) ends(strips uint64) (all []uint64) {
	for i := range strips {
		all = append(all, i<<32|uint64(z[i].inner), i<<32|uint64(z[i].inner-1))
	}
	return all
}
