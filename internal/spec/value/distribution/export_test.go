package distribution

func (d Distribution) Within(lo, hi float64) Distribution {
	d.Min, d.Max = &lo, &hi
	return d
}

func (d Distribution) Plus(offset float64) Distribution {
	d.Offset = offset
	return d
}

func (d Distribution) Rounded() Distribution {
	d.Whole = true
	return d
}

func (d Distribution) Text() string { return d.text() }
