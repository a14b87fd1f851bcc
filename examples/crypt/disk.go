package main

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"math/rand/v2"
)

const (
	sectorSize    = 4096
	sectorsPerMiB = 1 << 20 / sectorSize
)

var diskKey = Key{0x243f6a8885a308d3, 0x13198a2e03707344}

// A Report is the outcome of a round trip.
type Report struct {
	checksum uint64 // of the ciphertext
	damaged  int    // sectors that did not come back as they were
}

// add records the next sector.
func (r *Report) add(crc uint32, intact bool) {
	r.checksum = r.checksum*1099511628211 + uint64(crc)
	if !intact {
		r.damaged++
	}
}

// roundTrip generates an image, encrypts it and decrypts it again.
func roundTrip(sectors int) Report {
	plain := generate(sectors)
	encrypted, decrypted := make([]byte, len(plain)), make([]byte, len(plain))
	schedule := newSchedule(diskKey)
	schedule.crypt(encrypted, plain)
	schedule.inverse().crypt(decrypted, encrypted)
	return verify(plain, encrypted, decrypted)
}

// sector returns sector n of an image.
func sector(image []byte, n int) []byte {
	return image[n*sectorSize : (n+1)*sectorSize]
}

// generate returns an image full of noise.
func generate(sectors int) []byte {
	image := make([]byte, sectors*sectorSize)
	//par:task
	for n := range sectors {
		fillNoise(sector(image, n), uint64(n))
	}
	return image
}

func fillNoise(data []byte, seed uint64) {
	rng := rand.NewPCG(1, seed)
	for i := 0; i < len(data); i += 8 {
		binary.LittleEndian.PutUint64(data[i:], rng.Uint64())
	}
}

// verify sums up the ciphertext and compares the other two images.
func verify(plain, encrypted, decrypted []byte) Report {
	var report Report
	//par:task
	for n := range len(plain) / sectorSize {
		crc := crc32.ChecksumIEEE(sector(encrypted, n))
		intact := bytes.Equal(sector(plain, n), sector(decrypted, n))
		report.add(crc, intact)
	}
	return report
}
