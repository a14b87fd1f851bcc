package main

import (
	"encoding/binary"
	"slices"
	"testing"
)

func TestPublishedVectors(t *testing.T) {
	for _, c := range []struct {
		key           Key
		plain, cipher uint64
	}{
		{Key{0x0001000200030004, 0x0005000600070008}, 0x0000000100020003, 0x11fbed2b01986de5},
		{Key{0x0001020304050607, 0x08090a0b0c0d0e0f}, 0xdb2d4a92aa68273f, 0x0011223344556677},
	} {
		s, out := newSchedule(c.key), make([]byte, blockSize)
		s.crypt(out, binary.BigEndian.AppendUint64(nil, c.plain))
		if got := binary.BigEndian.Uint64(out); got != c.cipher {
			t.Errorf("%016x encrypts to %016x, want %016x", c.plain, got, c.cipher)
		}
		if got := s.inverse().cryptBlock(c.cipher); got != c.plain {
			t.Errorf("%016x decrypts to %016x, want %016x", c.cipher, got, c.plain)
		}
	}
}

func TestEveryWordHasAnInverse(t *testing.T) {
	for i := range 1 << 16 {
		if x := uint16(i); mul(x, mulInverse(x)) != 1 {
			t.Fatalf("%d is not the inverse of %d", mulInverse(x), x)
		}
	}
}

func TestRoundTripRestoresTheImage(t *testing.T) {
	if report := roundTrip(9); report.damaged != 0 {
		t.Errorf("%d sectors are damaged", report.damaged)
	}
}

func TestVerifyNoticesOneBit(t *testing.T) {
	image := generate(3)
	flipped := slices.Clone(image)
	flipped[len(flipped)-1] ^= 1
	good, bad := verify(image, image, image), verify(image, flipped, flipped)
	if good.damaged != 0 || bad.damaged != 1 || good.checksum == bad.checksum {
		t.Errorf("reports are %+v without the flipped bit and %+v with it", good, bad)
	}
}
