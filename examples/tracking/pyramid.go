package main

const levels = 3

// A Level is a blurred frame at one scale, with its gradient.
type Level struct {
	image, dx, dy *Image
	temp          *Image // for blurring
}

// A Pyramid holds a frame at full size, at half size, and so on.
type Pyramid []*Level

func newPyramid(width, height int) Pyramid {
	p := make(Pyramid, levels)
	for i := range p {
		w, h := width>>i, height>>i
		p[i] = &Level{image: newImage(w, h), dx: newImage(w, h), dy: newImage(w, h), temp: newImage(w, h)}
	}
	return p
}

// load replaces the contents of the pyramid with a frame of the film.
func (p Pyramid) load(frame int) {
	for i, l := range p {
		if i == 0 {
			render(l.image, frame)
		} else {
			shrink(l.image, p[i-1].image)
		}
		blur(l.image, l.temp)
		differentiate(l.dx, l.dy, l.image)
	}
}
