package draw

import (
	"cmp"
	"slices"
)

const (
	margin    = 8
	columnGap = 18
	rowGap    = 20 // at least; edges bend only between rows
	sweeps    = 8
)

// A slot is the room that a node, or an edge passing through, takes in one row.
type slot struct {
	left, right, height float64 // its extent, from x and y
	x, y                float64
	floor               float64 // the bottom of its row
	up, down            []*slot // joined to it in the next rows
}

// A grid is rows of slots. Nodes are in the even rows, and the labels of edges in the odd ones.
type grid [][]*slot

func (g *grid) add(row int, s *slot) *slot {
	for len(*g) <= row {
		*g = append(*g, nil)
	}
	(*g)[row] = append((*g)[row], s)
	return s
}

// arrange places all slots, and returns the size of the whole.
func (g grid) arrange() (width, height float64) {
	g.untangle()
	for range sweeps {
		for _, row := range g {
			pack(row, func(s *slot) []*slot { return slices.Concat(s.up, s.down) })
		}
	}
	for _, row := range slices.Backward(g) {
		pack(row, (*slot).anchors)
	}
	return g.alignLeft(), g.stack()
}

// anchors returns the slots that s lines up with in the end. A variable and its one edge stand
// straight above their target, and all else stays.
func (s *slot) anchors() []*slot {
	isLoose := func(s *slot) bool { return len(s.up) == 0 && len(s.down) == 1 }
	if isLoose(s) || len(s.up) == 1 && len(s.down) == 1 && isLoose(s.up[0]) {
		return s.down
	}
	return nil
}

// untangle sorts each row by where its neighbours are, down and up in turn, and keeps the order
// with the fewest crossings.
func (g grid) untangle() {
	for _, row := range g {
		pack(row, func(*slot) []*slot { return nil })
	}
	best, fewest := map[*slot]float64{}, -1
	for sweep := range 2 * sweeps {
		rows, side := slices.All(g), func(s *slot) []*slot { return s.up }
		if sweep%2 == 1 {
			rows, side = slices.Backward(g), func(s *slot) []*slot { return s.down }
		}
		for _, row := range rows {
			slices.SortStableFunc(row, func(a, b *slot) int { return cmp.Compare(a.pull(side(a)), b.pull(side(b))) })
			pack(row, side)
		}
		if n := g.crossings(); fewest < 0 || n <= fewest {
			fewest = n
			for _, s := range slices.Concat(g...) {
				best[s] = s.x
			}
		}
	}
	for _, row := range g {
		for _, s := range row {
			s.x = best[s]
		}
		slices.SortFunc(row, byX)
	}
}

func byX(a, b *slot) int { return cmp.Compare(a.x, b.x) }

// pull returns where some neighbours would have a slot be.
func (s *slot) pull(neighbours []*slot) float64 {
	if len(neighbours) == 0 {
		return s.x
	}
	sum := 0.0
	for _, n := range neighbours {
		sum += n.x
	}
	return sum / float64(len(neighbours))
}

func (g grid) crossings() (n int) {
	for _, row := range g {
		var earlier []*slot
		for _, s := range row {
			for _, end := range s.down {
				for _, other := range earlier {
					if other.x > end.x {
						n++
					}
				}
			}
			earlier = append(earlier, s.down...)
		}
	}
	return n
}

// pack moves a row's slots as near to their neighbours as their order and widths allow. Slots that
// would overlap join into a block, which sits at the mean of their wishes.
func pack(row []*slot, neighbours func(*slot) []*slot) {
	type block struct {
		first     int
		sum, size float64
	}
	var blocks []block
	offsets := make([]float64, len(row)) // in a row without slack
	for i, s := range row {
		if i > 0 {
			offsets[i] = offsets[i-1] + row[i-1].right + columnGap + s.left
		}
		b := block{i, s.pull(neighbours(s)) - offsets[i], 1}
		for len(blocks) > 0 {
			last := blocks[len(blocks)-1]
			if last.sum/last.size <= b.sum/b.size {
				break
			}
			b, blocks = block{last.first, last.sum + b.sum, last.size + b.size}, blocks[:len(blocks)-1]
		}
		blocks = append(blocks, b)
	}
	for _, b := range blocks {
		for i := b.first; i < b.first+int(b.size); i++ {
			row[i].x = b.sum/b.size + offsets[i]
		}
	}
}

// alignLeft moves everything to the margin, and returns the width.
func (g grid) alignLeft() (width float64) {
	all := slices.Concat(g...)
	first := slices.MinFunc(all, func(a, b *slot) int { return cmp.Compare(a.x-a.left, b.x-b.left) })
	shift := margin + first.left - first.x
	for _, s := range all {
		s.x += shift
		width = max(width, s.x+s.right+margin)
	}
	return width
}

// stack puts each row under the last, further if edges run far sideways, and returns the height.
func (g grid) stack() (height float64) {
	y := float64(margin)
	for _, row := range g {
		floor, sideways := y, 0.0
		for _, s := range row {
			floor = max(floor, y+s.height)
			for _, below := range s.down {
				sideways = max(sideways, below.x-s.x, s.x-below.x)
			}
		}
		for _, s := range row {
			s.y, s.floor = y, floor
		}
		y, height = floor+rowGap+min(sideways/8, 2*rowGap), floor+margin
	}
	return height
}
