package main

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"testing"

	"github.com/parc/parc/examples/internal/byhand"
)

// roundTripByHand is roundTrip on hand-written goroutines.
func roundTripByHand(sectors int) Report {
	plain := make([]byte, sectors*sectorSize)
	byhand.Chunks(sectors, func(lo, hi int) {
		for n := lo; n < hi; n++ {
			fillNoise(sector(plain, n), uint64(n))
		}
	})

	encrypted, decrypted := make([]byte, len(plain)), make([]byte, len(plain))
	schedule := newSchedule(diskKey)
	cryptByHand(schedule, encrypted, plain)
	cryptByHand(schedule.inverse(), decrypted, encrypted)

	crcs, intact := make([]uint32, sectors), make([]bool, sectors)
	byhand.Chunks(sectors, func(lo, hi int) {
		for n := lo; n < hi; n++ {
			crcs[n] = crc32.ChecksumIEEE(sector(encrypted, n))
			intact[n] = bytes.Equal(sector(plain, n), sector(decrypted, n))
		}
	})
	var report Report
	for n := range sectors {
		report.add(crcs[n], intact[n])
	}
	return report
}

func cryptByHand(s *Schedule, dst, src []byte) {
	byhand.Dynamic(len(src)/sectorSize, 8, func(n int) {
		dst, src := sector(dst, n), sector(src, n)
		for i := 0; i < len(src); i += blockSize {
			binary.BigEndian.PutUint64(dst[i:], s.cryptBlock(binary.BigEndian.Uint64(src[i:])))
		}
	})
}

func TestTwinAgrees(t *testing.T) {
	if got, want := roundTripByHand(37), roundTrip(37); got != want {
		t.Errorf("by hand: %+v, annotated: %+v", got, want)
	}
}

func BenchmarkAnnotated(b *testing.B) {
	for b.Loop() {
		roundTrip(defaultSize * sectorsPerMiB)
	}
}

func BenchmarkByHand(b *testing.B) {
	for b.Loop() {
		roundTripByHand(defaultSize * sectorsPerMiB)
	}
}
