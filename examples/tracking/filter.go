package main

// gaussian approximates a bell curve with a standard deviation of one pixel.
var gaussian = [...]float64{1.0 / 16, 4.0 / 16, 6.0 / 16, 4.0 / 16, 1.0 / 16}

// blur smooths an image in place, by way of temp, which is as large.
func blur(m, temp *Image) {
	//par:task
	for y := range m.height {
		blurAcross(temp.row(y), m, y)
	}
	//par:task
	for y := range m.height {
		blurDown(m.row(y), temp, y)
	}
}

func blurAcross(row []float64, src *Image, y int) {
	for x := range row {
		var sum float64
		for k, weight := range gaussian {
			sum += weight * src.at(x+k-len(gaussian)/2, y)
		}
		row[x] = sum
	}
}

func blurDown(row []float64, src *Image, y int) {
	for x := range row {
		var sum float64
		for k, weight := range gaussian {
			sum += weight * src.at(x, y+k-len(gaussian)/2)
		}
		row[x] = sum
	}
}

// shrink fills dst with every other pixel of every other row of src.
func shrink(dst, src *Image) {
	//par:task
	for y := range dst.height {
		shrinkRow(dst.row(y), src, y)
	}
}

func shrinkRow(row []float64, src *Image, y int) {
	for x := range row {
		row[x] = src.at(2*x, 2*y)
	}
}

// differentiate fills dx and dy with the gradient of src, by Sobel's operator.
func differentiate(dx, dy, src *Image) {
	//par:task
	for y := range src.height {
		sobelRow(dx.row(y), dy.row(y), src, y)
	}
}

func sobelRow(dx, dy []float64, src *Image, y int) {
	for x := range dx {
		falling := src.at(x+1, y+1) - src.at(x-1, y-1)
		rising := src.at(x+1, y-1) - src.at(x-1, y+1)
		dx[x] = (falling + rising + 2*(src.at(x+1, y)-src.at(x-1, y))) / 8
		dy[x] = (falling - rising + 2*(src.at(x, y+1)-src.at(x, y-1))) / 8
	}
}
