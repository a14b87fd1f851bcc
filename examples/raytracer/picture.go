package main

import (
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"math"
	"os"
)

// A Row is one scan line of a picture.
type Row struct {
	pixels []color.RGBA
}

func newPicture(width, height int) []*Row {
	rows := make([]*Row, height)
	for y := range rows {
		rows[y] = &Row{pixels: make([]color.RGBA, width)}
	}
	return rows
}

// toPixel converts a linear color for display, with a gamma of 2.
func toPixel(c Vec) color.RGBA {
	return color.RGBA{R: toByte(c.X), G: toByte(c.Y), B: toByte(c.Z), A: 255}
}

func toByte(linear float64) uint8 {
	return uint8(255*math.Sqrt(min(1, max(0, linear))) + 0.5)
}

// checksum hashes the pixels in reading order.
func checksum(rows []*Row) uint32 {
	var sum uint32
	for _, row := range rows {
		for _, p := range row.pixels {
			sum = sum*16777619 + (uint32(p.R)<<16 | uint32(p.G)<<8 | uint32(p.B))
		}
	}
	return sum
}

func toImage(rows []*Row) *image.RGBA {
	img := image.NewRGBA(image.Rect(0, 0, len(rows[0].pixels), len(rows)))
	for y, row := range rows {
		for x, p := range row.pixels {
			img.SetRGBA(x, y, p)
		}
	}
	return img
}

// savePNG writes img beside path and then renames it into place, so that a
// failure leaves whatever was there before.
func savePNG(path string, img image.Image) error {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return errors.New("not a regular file")
	}
	temp := fmt.Sprintf("%s.%d.tmp", path, os.Getpid())
	f, err := os.OpenFile(temp, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return errors.Unwrap(err) // the cause, without the temporary name
	}
	err = png.Encode(f, img)
	if closeErr := f.Close(); err == nil {
		err = closeErr
	}
	if err == nil {
		err = os.Rename(temp, path)
	}
	if err != nil {
		os.Remove(temp)
	}
	return err
}
