package main

import "math"

const (
	maxBounces = 4
	samples    = 2   // rays along each side of a pixel
	shininess  = 120 // the higher, the smaller a highlight
)

// render draws the scene into rows.
func render(scene *Scene, rows []*Row) {
	height := len(rows)
	//par:task
	for y, row := range rows {
		width := len(row.pixels)
		for x := range row.pixels {
			row.pixels[x] = toPixel(scene.sample(x, y, width, height))
		}
	}
}

// sample returns the mean color of a grid of rays through pixel (x, y).
func (s *Scene) sample(x, y, width, height int) Vec {
	w, h := float64(width), float64(height)
	var sum Vec
	for i := range samples {
		for j := range samples {
			u := float64(x) + (float64(i)+0.5)/samples - w/2
			v := h/2 - float64(y) - (float64(j)+0.5)/samples
			sum = sum.add(s.trace(s.camera.ray(u/w, v/w), maxBounces))
		}
	}
	return sum.scale(1.0 / (samples * samples))
}

// trace returns the color seen along r, following at most bounces reflections.
func (s *Scene) trace(r Ray, bounces int) Vec {
	shape, distance := s.nearest(r)
	if shape == nil {
		return s.horizon.mix(s.zenith, min(1, 2.5*math.Abs(r.dir.Y)))
	}
	p := r.at(distance)
	normal, material := shape.Surface(p)
	reflected := Ray{p, r.dir.bounce(normal)}

	diffuse, highlight := s.illuminate(p, normal, reflected.dir)
	color := material.color.mul(diffuse)
	if material.mirror > 0 && bounces > 0 {
		color = color.mix(s.trace(reflected, bounces-1), material.mirror)
	}
	clarity := 1 / (1 + s.haze*distance*distance)
	return s.horizon.mix(color.add(highlight), clarity)
}

// illuminate adds up the lights that reach p, by Phong's model.
func (s *Scene) illuminate(p, normal, reflected Vec) (diffuse, highlight Vec) {
	diffuse = s.ambient
	for _, light := range s.lights {
		toLight := light.position.sub(p)
		dir := toLight.unit()
		facing := normal.dot(dir)
		if facing <= 0 {
			continue
		}
		if _, distance := s.nearest(Ray{p, dir}); distance < toLight.length() {
			continue // in shadow
		}
		diffuse = diffuse.add(light.color.scale(facing))
		if aligned := reflected.dot(dir); aligned > 0 {
			highlight = highlight.add(light.color.scale(math.Pow(aligned, shininess)))
		}
	}
	return diffuse, highlight
}

// nearest returns the first shape along r and its distance, or nil and +Inf.
func (s *Scene) nearest(r Ray) (Shape, float64) {
	var first Shape
	least := math.Inf(1)
	for _, shape := range s.shapes {
		if distance, ok := shape.Intersect(r); ok && distance < least {
			first, least = shape, distance
		}
	}
	return first, least
}
