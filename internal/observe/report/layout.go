package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
)

// The layout is in layers, after Sugiyama. An arrow has a spot of its own in
// each layer that it crosses, and a link crosses at least one, which holds its
// label. So no label or arrow can lie on a box.

const (
	leastGap, widestGap, downwardGap = 40, 110, 26
	spotGap, margin                  = 18, 8
	// pageWidth is as wide as a graph can be without being shrunk.
	pageWidth = 1040
)

type spot struct {
	width, height float64
	layer         int
	// along and across place its centre in the direction of flow and at right angles to it.
	along, across float64
	neighbours    [2][]*spot // in the layers before and after
}

type layout struct {
	layers   [][]*spot
	boxes    []*spot
	routes   [][]*spot // by arrow, in the order of the layers
	downward bool
	gap      float64 // between layers
}

// arrange places the boxes and arrows, left to right unless downwards fits the page better.
func (g *Graph) arrange() {
	l := &layout{gap: leastGap}
	for i, rank := range g.ranks() {
		l.boxes = append(l.boxes, l.add(rank, g.Boxes[i].Width, boxHeight))
	}
	for _, arrow := range g.Arrows {
		l.route(arrow)
	}
	l.untangle()
	if g.Width, _ = l.place(); g.Width > 1.25*pageWidth {
		l.downward, l.gap = true, downwardGap
		if width, _ := l.place(); width >= g.Width {
			l.downward, l.gap = false, leastGap
		}
	} else {
		l.gap = min(widestGap, leastGap+max(0, pageWidth-g.Width)/float64(len(l.layers)))
	}
	g.Width, g.Height = l.place()
	for i, s := range l.boxes {
		x, y := l.point(s.along, s.across)
		g.Boxes[i].X, g.Boxes[i].Y = x-s.width/2, y-s.height/2
	}
	for i, route := range l.routes {
		arrow := &g.Arrows[i]
		arrow.X, arrow.Y = l.point(route[1].along, route[1].across)
		arrow.Path = l.path(route, arrow.from == arrow.to, l.boxes[arrow.from] != route[0])
	}
}

// ranks gives each box the length of the longest path to it.
func (g *Graph) ranks() []int {
	out := make([][]Arrow, len(g.Boxes))
	for _, arrow := range g.Arrows {
		out[arrow.from] = append(out[arrow.from], arrow)
	}
	var finished []int
	seen := make([]bool, len(g.Boxes))
	var visit func(int)
	visit = func(box int) {
		if !seen[box] {
			seen[box] = true
			for _, arrow := range out[box] {
				visit(arrow.to)
			}
			finished = append(finished, box)
		}
	}
	for box := range g.Boxes {
		visit(box)
	}
	ranks := make([]int, len(g.Boxes))
	for place, box := range slices.Backward(finished) {
		for _, arrow := range g.Arrows {
			// An arrow that closes a cycle counts as turned round.
			if other := arrow.from + arrow.to - box; (arrow.from == box || arrow.to == box) && slices.Index(finished, other) < place {
				ranks[other] = max(ranks[other], ranks[box]+arrow.length())
			}
		}
	}
	// A box that only sends moves up to its nearest receiver.
	for box, arrows := range out {
		if len(arrows) > 0 && !slices.ContainsFunc(g.Arrows, func(a Arrow) bool { return a.to == box }) {
			ranks[box] = math.MaxInt
			for _, arrow := range arrows {
				ranks[box] = min(ranks[box], ranks[arrow.to]-arrow.length())
			}
		}
	}
	return ranks
}

// length returns the fewest layers from one end of an arrow to the other.
func (a Arrow) length() int {
	if a.Links == nil {
		return 1
	}
	return 2
}

func (l *layout) add(layer int, width, height float64) *spot {
	for len(l.layers) <= layer {
		l.layers = append(l.layers, nil)
	}
	s := &spot{width: width, height: height, layer: layer, across: float64(len(l.layers[layer]))}
	l.layers[layer] = append(l.layers[layer], s)
	return s
}

// route gives an arrow its spots. One that returns to its own box has only that of its label.
func (l *layout) route(arrow Arrow) {
	first, last := l.boxes[arrow.from], l.boxes[arrow.to]
	if first.layer > last.layer {
		first, last = last, first
	}
	route := []*spot{first}
	if arrow.Links != nil {
		route = append(route, l.add(first.layer+1, labelWidth, labelHeight))
	}
	for layer := first.layer + len(route); layer < last.layer; layer++ {
		route = append(route, l.add(layer, 0, 0))
	}
	if first != last {
		route = append(route, last)
	}
	for i, s := range route[1:] {
		route[i].neighbours[1], s.neighbours[0] = append(route[i].neighbours[1], s), append(s.neighbours[0], route[i])
	}
	l.routes = append(l.routes, route)
}

// pull returns the mean place of some neighbours, or the spot's own if there are none.
func (s *spot) pull(neighbours []*spot) float64 {
	if len(neighbours) == 0 {
		return s.across
	}
	sum := 0.0
	for _, n := range neighbours {
		sum += n.across
	}
	return sum / float64(len(neighbours))
}

func byPlace(a, b *spot) int { return cmp.Compare(a.across, b.across) }

// untangle sorts each layer by where its neighbours are, back and forth, which removes most crossings.
func (l *layout) untangle() {
	for sweep := range 5 {
		side := sweep % 2
		for i := range l.layers {
			layer := l.layers[i+side*(len(l.layers)-1-2*i)]
			for _, s := range layer {
				s.across = s.pull(s.neighbours[side])
			}
			slices.SortStableFunc(layer, byPlace)
			for place, s := range layer {
				s.across = float64(place)
			}
		}
	}
}

// point turns along and across into x and y, or the other way.
func (l *layout) point(a, b float64) (float64, float64) {
	if l.downward {
		return b, a
	}
	return a, b
}

func (l *layout) size(s *spot) (length, breadth float64) { return l.point(s.width, s.height) }

// place gives the spots their coordinates, and returns the size of the whole.
func (l *layout) place() (width, height float64) {
	end := margin - l.gap
	for _, layer := range l.layers {
		longest := 0.0
		for _, s := range layer {
			length, _ := l.size(s)
			longest = max(longest, length)
		}
		for _, s := range layer {
			s.along, s.across = end+l.gap+longest/2, 0
		}
		end += l.gap + longest
	}
	for range 40 {
		for _, layer := range l.layers {
			l.spread(layer)
		}
	}
	for range 3 {
		for _, route := range l.routes {
			l.straighten(route[1 : len(route)-1])
		}
	}
	all := slices.Concat(l.layers...)
	low, high := all[0].across, all[0].across
	for _, s := range all {
		_, breadth := l.size(s)
		low, high = min(low, s.across-breadth/2), max(high, s.across+breadth/2)
	}
	for _, s := range all {
		s.across += margin - low
	}
	return l.point(end+margin, high-low+2*margin)
}

// spread moves a layer's spots towards their neighbours. Pushing them apart
// from either end gives two layouts without overlap, and so is their mean.
func (l *layout) spread(layer []*spot) {
	forward := make([]float64, len(layer))
	for i, s := range layer {
		forward[i] = s.pull(slices.Concat(s.neighbours[:]...))
	}
	backward := slices.Clone(forward)
	apart := func(i int) float64 { return l.apart(layer[i-1], layer[i]) }
	for i := 1; i < len(layer); i++ {
		j := len(layer) - i
		forward[i], backward[j-1] = max(forward[i], forward[i-1]+apart(i)), min(backward[j-1], backward[j]-apart(j))
	}
	for i, s := range layer {
		s.across = (forward[i] + backward[i]) / 2
	}
}

// apart returns the least distance between the centres of two spots of one layer.
func (l *layout) apart(a, b *spot) float64 {
	_, first := l.size(a)
	_, second := l.size(b)
	return (first+second)/2 + spotGap
}

// straighten lines up as many of an arrow's spots at a time as there is room for.
func (l *layout) straighten(spots []*spot) {
	for len(spots) > 0 {
		low, high, n := math.Inf(-1), math.Inf(1), 0
		for ; n < len(spots); n++ {
			from, to := l.room(spots[n])
			if n > 0 && max(low, from) > min(high, to) {
				break
			}
			low, high = max(low, from), min(high, to)
		}
		across := min(max(spots[0].pull(spots[:n]), low), high)
		for _, s := range spots[:n] {
			s.across = across
		}
		spots = spots[n:]
	}
}

// room returns how far a spot can move within its layer.
func (l *layout) room(s *spot) (from, to float64) {
	layer := l.layers[s.layer]
	from, to = math.Inf(-1), math.Inf(1)
	i := slices.Index(layer, s)
	if i > 0 {
		from = layer[i-1].across + l.apart(layer[i-1], s)
	}
	if i < len(layer)-1 {
		to = layer[i+1].across - l.apart(s, layer[i+1])
	}
	return from, to
}

// port returns where on one side of a box the arrow from a neighbour meets it.
func (l *layout) port(box *spot, side int, neighbour *spot) [2]float64 {
	length, breadth := l.size(box)
	order := slices.SortedStableFunc(slices.Values(box.neighbours[side]), byPlace)
	share := (float64(slices.Index(order, neighbour)) + 0.5) / float64(len(order))
	return [2]float64{box.along + length*(float64(side)-0.5), box.across + (share-0.5)*(breadth-12)}
}

func (l *layout) path(route []*spot, loop, backwards bool) string {
	start := l.port(route[0], 1, route[1])
	points := [][2]float64{start}
	if last := len(route) - 1; loop {
		const apart = 7
		label := route[1]
		length, _ := l.size(label)
		turn := label.along - length/2
		points = [][2]float64{{start[0], start[1] - apart}, {turn, label.across - apart}, {turn, label.across + apart}, {start[0], start[1] + apart}}
	} else {
		for _, s := range route[1:last] {
			length := 0.0
			for _, other := range l.layers[s.layer] {
				otherLength, _ := l.size(other)
				length = max(length, otherLength)
			}
			points = append(points, [2]float64{s.along - length/2, s.across}, [2]float64{s.along + length/2, s.across})
		}
		points = append(points, l.port(route[last], 0, route[last-1]))
	}
	if backwards {
		slices.Reverse(points)
	}
	pair := func(along, across float64) string {
		x, y := l.point(along, across)
		return fmt.Sprintf("%.0f,%.0f ", x, y)
	}
	var path strings.Builder
	path.WriteString("M" + pair(points[0][0], points[0][1]))
	for i, to := range points[1:] {
		middle := (points[i][0] + to[0]) / 2
		path.WriteString("C" + pair(middle, points[i][1]) + pair(middle, to[1]) + pair(to[0], to[1]))
	}
	return path.String()
}
