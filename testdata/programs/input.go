// Reading ahead: files, and the lines of a Scanner.
package main

import (
	"bufio"
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"strconv"
)

func digests(names []string) error {
	//par:task readahead // want static tail !mostly
	for _, name := range names {
		data, err := os.ReadFile(name)
		if err != nil {
			return err
		}
		fmt.Printf("%x %s\n", sha256.Sum256(data), name)
	}
	return nil
}

func digest(name string) ([]byte, error) {
	f, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	h := sha256.New()
	_, err = io.Copy(h, f)
	return h.Sum(nil), err
}

func streamed(names []string) {
	//par:task readahead // want static tail !mostly
	for _, name := range names {
		sum, err := digest(name)
		fmt.Printf("%x %v\n", sum, err)
	}
}

// Each iteration reads the file that the one before has written.
func chained() {
	//par:task // want sequential "add the option readahead"
	for i := range 5 {
		data, _ := os.ReadFile("chain.txt")
		os.WriteFile("chain.txt", fmt.Appendf(nil, "%x", churn(uint64(len(data)+i), 300)), 0o666)
	}
	data, _ := os.ReadFile("chain.txt")
	fmt.Printf("%s %v\n", data, os.Remove("chain.txt"))
}

func lines(name string) (sum uint64, err error) {
	f, err := os.Open(name)
	if err != nil {
		return 0, err
	}
	defer f.Close()
	scanner := bufio.NewScanner(f)
	number := 0
	//par:task readahead // want static head tail !mostly
	for scanner.Scan() {
		line := scanner.Text()
		number++
		n, err := strconv.Atoi(line)
		if err != nil {
			return sum, fmt.Errorf("line %d: %w", number, err)
		}
		sum = sum*31 + churn(uint64(n), 30000)
	}
	return sum, scanner.Err()
}

// The bytes of a line are the scanner's own buffer, which the next Scan overwrites.
func reusedBuffer(name string) (sum uint64) {
	f, _ := os.Open(name)
	scanner := bufio.NewScanner(f)
	scanner.Buffer(make([]byte, 8), 8)
	//par:task readahead // want sequential
	for scanner.Scan() {
		line := scanner.Bytes()
		for _, c := range line {
			sum = churn(sum+uint64(c), 100)
		}
	}
	return sum
}

func main() {
	var names []string
	var numbers []byte
	for i := range 12 {
		numbers = fmt.Appendln(numbers, i*i)
		names = append(names, fmt.Sprint("part", i, ".txt"))
		os.WriteFile(names[i], numbers, 0o666)
	}
	os.WriteFile("bad.txt", append(append(numbers, "x\n"...), numbers...), 0o666)
	fmt.Println(digests(names))
	fmt.Println(digests([]string{names[0], "missing.txt", names[1]}))
	streamed(append(names, "missing.txt"))
	chained()
	fmt.Println(lines(names[11]))
	fmt.Println(lines("bad.txt"))
	fmt.Println(reusedBuffer(names[11]))
}

func churn(x uint64, rounds int) uint64 {
	for range rounds {
		x = (x^x>>29)*0x9e3779b97f4a7c15 + 1
	}
	return x
}
