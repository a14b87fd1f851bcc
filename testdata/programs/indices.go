// Array indices: proven apart, guarded, and the nearest twins that meet.
package main

import (
	"fmt"
	"image"
	"image/color"
	"sort"
)

func show(name string, rows ...[]uint64) {
	var s uint64
	for _, row := range rows {
		for _, v := range row {
			s = s*31 + v
		}
	}
	fmt.Println(name, s)
}

func affine(a []uint64) {
	//par:task // want static index
	for i := range a {
		a[i] = churn(a[i]+uint64(i), 200)
	}
	//par:task // want static index
	for i := 0; i+1 < len(a); i += 2 {
		a[i], a[i+1] = churn(a[i+1], 200), a[i]
	}
	//par:task // want static index
	for i := len(a)/2 - 2; i >= 0; i-- {
		a[2*i] = churn(a[2*i+3], 200)
	}
	//par:task // want sequential "their indices may select the same element"
	for i := 1; i < len(a); i++ {
		a[i] = churn(a[i-1], 200)
	}
	//par:task // want sequential
	for i := 0; i < len(a)/2-1; i++ {
		a[2*i] = churn(a[2*i+2], 200)
	}
	//par:task // want sequential
	for i := uint8(0); i < 60; i++ {
		a[i*64%128/2] = churn(a[i*64%128/2], 200)
	}
	//par:task // want static index
	for i := range int32(len(a)) {
		a[i] = churn(a[i], 100)
	}
	show("affine", a)
}

func blend(dst, src []uint64) {
	//par:task // want guarded index "dst[k] in iteration k does not overlap src[k]"
	for i := range dst {
		dst[i] = dst[i]*31 + churn(src[i], 200)
	}
}

func paint(grid []uint64, stride, w, h int) {
	//par:task // want guarded index
	for y := 0; y < h; y++ {
		for x := 0; x < w; x++ {
			grid[y*stride+x] = churn(grid[y*stride+x]+uint64(y), 50)
		}
	}
}

func columns(grid []uint64, stride, w, h int) {
	//par:task // want guarded index
	for x := range w {
		for y := range h {
			grid[y*stride+x] = churn(grid[y*stride+x]+uint64(x), 50)
		}
	}
}

func fill(part []uint64, seed int) {
	for i := range part {
		part[i] = churn(part[i]+uint64(seed), 30)
	}
}

func chunks(a []uint64, size, width int) {
	//par:task // want guarded index
	for lo := 0; lo < len(a); lo += size {
		fill(a[lo:min(lo+width, len(a))], lo)
	}
	//par:task // want guarded index
	for c := 0; c*size < len(a); c++ {
		hi := c*size + width
		if hi > len(a) {
			hi = len(a)
		}
		for i := c * size; i < hi; i++ {
			a[i] = churn(a[i]+uint64(c), 30)
		}
	}
}

// eliminate reads row k while it writes the rows after it.
func eliminate(m []uint64, n, from int) {
	for k := range n {
		//par:task // want guarded index
		for i := k + from; i < n; i++ {
			for j := k; j < n; j++ {
				m[i*n+j] += churn(m[k*n+j], 20)
			}
		}
	}
}

type matrix struct {
	cols int
	data []uint64
}

func (m matrix) at(i, j int) uint64      { return m.data[i*m.cols+j] }
func (m *matrix) set(i, j int, v uint64) { m.data[i*m.cols+j] = v }
func (m *matrix) row(i int) []uint64     { return m.data[i*m.cols : (i+1)*m.cols] }

func methods(dst, src *matrix, rows int) {
	//par:task // want guarded index
	for i := range rows {
		for j := range dst.cols {
			dst.set(i, j, churn(src.at(rows-1-i, j), 50))
		}
	}
	//par:task // want guarded index
	for i := range rows {
		fill(dst.row(i), i)
	}
}

type particle struct {
	x, v  uint64
	trail []uint64
}

func (p *particle) step() { p.v = churn(p.v+p.x, 200) }

func structs() {
	ps := make([]particle, 40)
	spare := make([]uint64, 0, 8)
	ps[3].trail, ps[4].trail = spare, spare
	//par:task // want static index
	for i := range ps {
		ps[i].step()
	}
	//par:task // want static
	for i := range ps {
		ps[i].x = churn(ps[(i+1)%len(ps)].v+uint64(i), 200)
	}
	//par:task // want guarded "ps[i].trail"
	for i := range ps {
		for k := range 5 {
			ps[i].trail = append(ps[i].trail, churn(ps[i].x+uint64(k), 50))
		}
	}
	//par:task // want sequential
	for i := range ps {
		for k := range 3 {
			ps[i].trail = append(ps[i].trail, churn(ps[i].x+uint64(k), 50))
			ps[i].trail = spare
		}
	}
	show("structs", ps[3].trail, spare[:8], []uint64{ps[9].x})
}

func rows() {
	made := make([][]uint64, 30)
	//par:task // want static
	for i := range made {
		made[i] = make([]uint64, 6)
		for j := range made[i] {
			made[i][j] = churn(uint64(i*j), 50)
		}
	}
	made[5], made[9] = made[4], made[8][2:]
	//par:task // want guarded
	for i, row := range made {
		fill(row, i)
	}
	//par:task // want sequential
	for i := 1; i < len(made); i++ {
		for j := range 4 {
			made[i][j] = churn(made[i-1][j], 50)
		}
	}
	var grid [20][8]uint64
	//par:task // want static index
	for y := range grid {
		for x := range grid[y] {
			grid[y][x] = churn(uint64(x+y), 50)
		}
	}
	show("rows", append(made, grid[7][:])...)
}

func spareCapacity() {
	prefix := append(make([]uint64, 0, 8), 1, 2)
	out := make([]uint64, 30)
	//par:task // want sequential "spare capacity"
	for i := range out {
		path := append(prefix, uint64(i))
		out[i] = churn(path[2], 200)
	}
	cells := make([]uint64, 64)
	carved := make([][]uint64, 16)
	for i := range carved {
		carved[i] = cells[i*4 : i*4+2+i%3]
	}
	//par:task // want guarded
	for i, row := range carved[:14] {
		fill(append(row, 1, 2), i)
	}
	show("spare", out, cells)
}

func indirect(a []uint64, at []int) {
	//par:task // want guarded "a[at[i]]"
	for i := range at {
		a[at[i]] = churn(a[at[i]]+uint64(i), 300)
	}
}

func each(n int, f func(int)) {
	//par:task // want static index
	for i := range n {
		f(i)
	}
}

func eachShifted(n int, f func(int)) {
	//par:task // want sequential
	for i := range n {
		f(i)
	}
}

func captured(a []uint64) {
	//par:task // want static index
	for i := 0; i < len(a); i++ {
		keys := []uint64{3, 1, 2, 9, 4}
		sort.Slice(keys, func(x, y int) bool { return churn(keys[x], i) < churn(keys[y], i) })
		a[i] = keys[0]
	}
	//par:task // want sequential "address of the loop variable"
	for i := 0; i < len(a); i++ {
		skip := func() { i++ }
		if a[i] = churn(a[i], 100); a[i]%2 == 0 {
			skip()
		}
	}
}

func picture(w int) {
	img := image.NewRGBA(image.Rect(0, 0, 8, 20))
	img.Stride = w * 4
	//par:task // want guarded index
	for y := range 20 {
		for x := range 8 {
			img.SetRGBA(x, y, color.RGBA{R: uint8(churn(uint64(x+y), 50)), A: 255})
		}
	}
	fmt.Printf("%x\n", img.Pix[:160])
}

func main() {
	buf := make([]uint64, 160)
	affine(buf[:64])
	blend(buf[:32], buf[32:])
	blend(buf[:32], buf[:32])
	blend(buf[1:33], buf[:32])
	blend(buf[31:63], buf[:32])
	paint(buf, 6, 6, 24)
	paint(buf, 6, 7, 24)
	paint(buf, 0, 3, 24)
	columns(buf, 12, 12, 10)
	columns(buf, 12, 13, 10)
	chunks(buf, 7, 7)
	chunks(buf, 7, 8)
	eliminate(buf, 12, 1)
	eliminate(buf, 12, 0)
	a, b := &matrix{4, buf[:80]}, &matrix{4, buf[80:]}
	methods(a, b, 20)
	methods(a, a, 20)
	indirect(buf, []int{1, 5, 5, 9, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 10})
	each(100, func(i int) { buf[i] = churn(buf[i], 100) })
	eachShifted(100, func(i int) { buf[i] = churn(buf[i+1], 100) })
	show("buf", buf)
	captured(buf[:20])
	show("captured", buf)
	structs()
	rows()
	spareCapacity()
	picture(8)
	picture(5)
}

func churn(x uint64, rounds int) uint64 {
	for range rounds {
		x = (x^x>>29)*0x9e3779b97f4a7c15 + 1
	}
	return x
}
