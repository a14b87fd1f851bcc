// Crypt encrypts a disk image with the IDEA block cipher, decrypts it again
// and compares the result with the original, the problem of the Crypt
// benchmark in Jenista, Eom and Demsky's paper on disjoint reachability
// analysis. It is a workload, and no way to keep a secret: equal blocks give
// equal ciphertext.
//
// Each 8-byte block is a task, which makes these the smallest tasks among the
// examples. Generating and checking the image take a task for each sector.
//
// Run it from the root of the repository:
//
//	go run ./cmd/parc run ./examples/crypt
//
// The -size flag sets the size of the image in MiB.
package main

import (
	"flag"
	"fmt"
	"os"
)

const (
	minSize     = 1
	defaultSize = 16
	largeSize   = 128
	maxSize     = 1024
)

func main() {
	size := flag.Int("size", defaultSize, "size of the image in MiB")
	large := flag.Bool("large", false, "run for a few seconds, as a speedup study needs")
	flag.Parse()
	if *large {
		*size = largeSize
	}
	if *size < minSize || *size > maxSize {
		fmt.Fprintf(os.Stderr, "crypt: -size must be between %d and %d, not %d\n", minSize, maxSize, *size)
		os.Exit(2)
	}
	if flag.NArg() > 0 {
		fmt.Fprintf(os.Stderr, "crypt: unexpected argument %q; use -size to set the size of the image in MiB\n", flag.Arg(0))
		os.Exit(2)
	}

	report := roundTrip(*size * sectorsPerMiB)
	fmt.Printf("sectors: %d, blocks: %d\n", *size*sectorsPerMiB, *size*sectorsPerMiB*(sectorSize/blockSize))
	fmt.Printf("ciphertext checksum: %016x\n", report.checksum)
	fmt.Printf("sectors damaged by the round trip: %d\n", report.damaged)
	if report.damaged > 0 {
		os.Exit(1)
	}
}
