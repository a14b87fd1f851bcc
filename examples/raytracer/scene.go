package main

// A Scene is what there is to see. Rendering never changes it.
type Scene struct {
	camera  Camera
	shapes  []Shape
	lights  []Light
	ambient Vec
	horizon Vec     // the color of the low sky and of the haze
	zenith  Vec     // the color of the high sky
	haze    float64 // how fast things fade with distance
}

// A Light shines from a point, equally at any distance.
type Light struct{ position, color Vec }

// A Camera is a pinhole looking through a film of width 1.
type Camera struct{ eye, forward, right, up Vec }

func newCamera(eye, target Vec, focalLength float64) Camera {
	forward := target.sub(eye).unit()
	right := Vec{0, 1, 0}.cross(forward).unit()
	return Camera{eye, forward.scale(focalLength), right, forward.cross(right)}
}

// ray returns the ray through the film at u right of its center and v above.
func (c *Camera) ray(u, v float64) Ray {
	return Ray{c.eye, c.forward.add(c.right.scale(u)).add(c.up.scale(v)).unit()}
}

// ball returns a sphere that rests on the floor.
func ball(x, z, radius float64, color Vec, mirror float64) *Sphere {
	return &Sphere{Vec{x, radius, z}, radius, Material{color, mirror}}
}

// newScene returns a mirror ball among colored ones, under two lights.
func newScene() *Scene {
	return &Scene{
		camera: newCamera(Vec{1.2, 2.2, -7.5}, Vec{0, 0.85, 0}, 1.1),
		shapes: []Shape{
			&Plane{
				even: Material{Vec{0.8, 0.77, 0.7}, 0.15},
				odd:  Material{Vec{0.1, 0.13, 0.17}, 0.15},
			},
			ball(0, 0.6, 1.3, Vec{0.5, 0.5, 0.55}, 0.8),
			ball(-2.1, -0.7, 0.8, Vec{0.85, 0.05, 0.04}, 0.12),
			ball(2.15, -0.2, 0.75, Vec{0.03, 0.2, 0.85}, 0.12),
			ball(-0.5, -2.1, 0.42, Vec{0.95, 0.55, 0.03}, 0.15),
			ball(1.25, -2, 0.33, Vec{0.04, 0.6, 0.22}, 0.12),
		},
		lights: []Light{
			{Vec{-7, 9, -6}, Vec{0.95, 0.87, 0.75}},
			{Vec{8, 6, -5}, Vec{0.22, 0.26, 0.34}},
		},
		ambient: Vec{0.09, 0.1, 0.13},
		horizon: Vec{0.8, 0.82, 0.88},
		zenith:  Vec{0.1, 0.28, 0.75},
		haze:    0.0006,
	}
}
