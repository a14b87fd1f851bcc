// A cache that only remembers does not order tasks. Each of its unsafe twins does.
package main

import (
	"errors"
	"fmt"
	"hash/maphash"
	"reflect"
	"regexp"
	"strconv"
	"sync"
	"sync/atomic"
)

var out [12]int

func churn(x int) int {
	u := uint64(x)
	for range 9000 - x%5*2000 {
		u = (u^u>>29)*0x9e3779b97f4a7c15 + 1
	}
	return int(u % 1000)
}

type entry struct{ n int }

var (
	mu sync.Mutex
	rw sync.RWMutex
)

var grownCache = map[int][]int{}

func grown(k int) []int {
	mu.Lock()
	defer mu.Unlock()
	v, ok := grownCache[k]
	if !ok {
		for i := range k + 1 {
			v = append(v, i*i)
		}
		grownCache[k] = v
	}
	return v
}

var rereadCache = map[int]*entry{}

func reread(k int) *entry {
	mu.Lock()
	defer mu.Unlock()
	if rereadCache[k] == nil {
		rereadCache[k] = &entry{churn(k)}
	}
	return rereadCache[k]
}

var pairedCache = map[[2]int]int{}

func paired(a, b int) int {
	mu.Lock()
	defer mu.Unlock()
	key := [2]int{a, b}
	if v, ok := pairedCache[key]; ok {
		return v
	}
	v := churn(a*10 + b)
	pairedCache[key] = v
	return v
}

var boxedCache sync.Map

func boxed(k int) *entry {
	if v, ok := boxedCache.Load(k); ok {
		return v.(*entry)
	}
	v := &entry{churn(k)}
	boxedCache.Store(k, v)
	return v
}

var patterns = map[string]*regexp.Regexp{}

func compiled(pattern string) (*regexp.Regexp, error) {
	rw.RLock()
	re, ok := patterns[pattern]
	rw.RUnlock()
	if ok {
		return re, nil
	}
	rw.Lock()
	defer rw.Unlock()
	if re, ok := patterns[pattern]; ok {
		return re, nil
	}
	re, err := regexp.Compile(pattern)
	if err != nil {
		return nil, err
	}
	patterns[pattern] = re
	return re, nil
}

func matches(i int) int {
	re, err := compiled("a{" + strconv.Itoa(i%3) + "}(" + ")"[:min(i%5, 1)])
	if err != nil || !re.MatchString("xa") {
		return 0
	}
	return 1
}

var fibs = map[int]int{0: 0, 1: 1}

func fib(n int) int {
	mu.Lock()
	v, ok := fibs[n]
	mu.Unlock()
	if !ok {
		v = fib(n-1) + fib(n-2)
		mu.Lock()
		fibs[n] = v
		mu.Unlock()
	}
	return v
}

var fieldCounts sync.Map

func fields(t reflect.Type) (int, error) {
	if n, ok := fieldCounts.Load(t); ok {
		return n.(int), nil
	}
	if t.Kind() != reflect.Struct {
		return 0, errors.New("no struct")
	}
	n, _ := fieldCounts.LoadOrStore(t, t.NumField())
	return n.(int), nil
}

func fieldsOf(v any) int {
	n, _ := fields(reflect.TypeOf(v))
	return n
}

var current atomic.Pointer[entry]

func only() *entry {
	if e := current.Load(); e != nil {
		return e
	}
	e := &entry{churn(3)}
	if current.CompareAndSwap(nil, e) {
		return e
	}
	return current.Load()
}

var primes []int

func somePrimes() []int {
	mu.Lock()
	defer mu.Unlock()
	if primes == nil {
		primes = []int{2, 3, 5}
	}
	return primes
}

type spot struct{ x, y int }

type scaler struct {
	mu     sync.Mutex
	factor int
	known  map[spot]int
}

func (s *scaler) at(p spot) int {
	s.mu.Lock()
	defer s.mu.Unlock()
	v, ok := s.known[p]
	if !ok {
		v = churn(s.factor*p.x + p.y)
		s.known[p] = v
	}
	return v
}

var onDemand, noted struct {
	sync.Mutex
	known map[int]int
}

func demanded(k int) int {
	onDemand.Lock()
	defer onDemand.Unlock()
	if onDemand.known == nil {
		onDemand.known = map[int]int{}
	}
	v, ok := onDemand.known[k]
	if !ok {
		v = churn(k)
		onDemand.known[k] = v
	}
	return v
}

func notesFirst(k int) (int, bool) {
	noted.Lock()
	defer noted.Unlock()
	first := false
	if noted.known == nil {
		noted.known, first = map[int]int{}, true
	}
	v, ok := noted.known[k]
	if !ok {
		v = churn(k)
		noted.known[k] = v
	}
	return v, first
}

func remembers() {
	//par:task // want static !ordered
	for i := range 12 {
		out[i] = churn(demanded(i%3) + i)
	}
	fmt.Println(out)
	//par:task // want static !ordered
	for i := range 12 {
		out[i] = churn(grown(i % 3)[i%3] + i)
	}
	fmt.Println(out)
	//par:task // want static !ordered
	for i := range 12 {
		out[i] = churn(reread(i%3).n + i)
	}
	fmt.Println(out)
	//par:task // want static !ordered
	for i := range 12 {
		out[i] = churn(paired(i%2, i%3) + i)
	}
	fmt.Println(out)
	//par:task // want static !ordered
	for i := range 12 {
		out[i] = churn(boxed(i%3).n + i)
	}
	fmt.Println(out)
	//par:task // want static !ordered
	for i := range 12 {
		out[i] = churn(matches(i) + i)
	}
	fmt.Println(out)
	//par:task // want static !ordered
	for i := range 12 {
		out[i] = churn(fib(i + 20))
	}
	fmt.Println(out)
	//par:task // want static !ordered
	for i := range 12 {
		out[i] = churn(fieldsOf(entry{i}) + fieldsOf(i) + i)
	}
	fmt.Println(out)
	//par:task // want static !ordered
	for i := range 12 {
		out[i] = churn(only().n + somePrimes()[i%3])
	}
	fmt.Println(out)
	var scalers []*scaler
	for factor := range 2 {
		scalers = append(scalers, &scaler{factor: factor, known: map[spot]int{}})
	}
	//par:task // want static !ordered
	for i := range 12 {
		out[i] = churn(scalers[i%2].at(spot{i % 3, 1}))
	}
	fmt.Println(out)
	fmt.Println(len(grownCache), len(fibs))
}

var hits, offset int

var countsCache = map[int]int{}

func counts(k int) int {
	mu.Lock()
	defer mu.Unlock()
	if v, ok := countsCache[k]; ok {
		hits++
		return v
	}
	v := k * k
	countsCache[k] = v
	return v
}

var evictsCache = map[int]int{}

func evicts(k int) int {
	mu.Lock()
	defer mu.Unlock()
	if v, ok := evictsCache[k]; ok {
		return v
	}
	if len(evictsCache) > 1 {
		clear(evictsCache)
	}
	v := k * k
	evictsCache[k] = v
	return v
}

var unkeyedCache = map[int]int{}

func unkeyed(k, x int) int {
	mu.Lock()
	defer mu.Unlock()
	if v, ok := unkeyedCache[k]; ok {
		return v
	}
	v := k + x
	unkeyedCache[k] = v
	return v
}

var roundedCache = map[int]int{}

func rounded(k int) int {
	mu.Lock()
	defer mu.Unlock()
	key := k / 4
	if v, ok := roundedCache[key]; ok {
		return v
	}
	v := k
	roundedCache[key] = v
	return v
}

var differsCache = map[int]int{}

func differs(k int) int {
	mu.Lock()
	defer mu.Unlock()
	if v, ok := differsCache[k]; ok {
		return v
	}
	differsCache[k] = k + 1
	return k
}

var staleCache = map[int]int{}

func stale(k int) int {
	mu.Lock()
	defer mu.Unlock()
	v, ok := staleCache[k]
	if !ok {
		staleCache[k] = k + 1
	}
	return v
}

var reportsCache = map[int]int{}

func reports(k int) int {
	mu.Lock()
	defer mu.Unlock()
	v, ok := reportsCache[k]
	if !ok {
		v = k
		reportsCache[k] = v
	}
	if ok {
		return -v
	}
	return v
}

var measuresCache = map[int]int{}

func measures(k int) int {
	mu.Lock()
	defer mu.Unlock()
	if v, ok := measuresCache[k]; ok {
		return v
	}
	v := len(measuresCache)
	measuresCache[k] = v
	return v
}

var neighbourCache = map[int]int{}

func neighbour(k int) int {
	mu.Lock()
	defer mu.Unlock()
	if v, ok := neighbourCache[k]; ok {
		return v
	}
	v := neighbourCache[k-1] + 1
	neighbourCache[k] = v
	return v
}

var elsewhereCache = map[int]int{}

func elsewhere(k int) int {
	mu.Lock()
	defer mu.Unlock()
	if v, ok := elsewhereCache[k]; ok {
		return v
	}
	elsewhereCache[k+1] = k
	return k
}

var logsCache = map[int]int{}

func logs(k int) int {
	mu.Lock()
	defer mu.Unlock()
	if v, ok := logsCache[k]; ok {
		return v
	}
	fmt.Println("miss", k)
	v := k
	logsCache[k] = v
	return v
}

var signedCache = map[float64]int{}

func signed(k float64) int {
	mu.Lock()
	defer mu.Unlock()
	if v, ok := signedCache[k]; ok {
		return v
	}
	v := len(fmt.Sprint(k))
	signedCache[k] = v
	return v
}

var talliesCache = map[int]int{}

func tallies(k int, misses *int) int {
	mu.Lock()
	defer mu.Unlock()
	if v, ok := talliesCache[k]; ok {
		return v
	}
	*misses++
	v := k
	talliesCache[k] = v
	return v
}

func missesOf(k int) (misses int) {
	tallies(k, &misses)
	return misses
}

var bumpedCache = map[int]*entry{}

func bumped(k int) *entry {
	mu.Lock()
	defer mu.Unlock()
	if v, ok := bumpedCache[k]; ok {
		return v
	}
	v := &entry{k}
	bumpedCache[k] = v
	return v
}

func bump(e *entry) int {
	e.n++
	return e.n
}

var endlessCache = map[int]int{}

func endless(k int) int {
	mu.Lock()
	defer mu.Unlock()
	if v, ok := endlessCache[k]; ok {
		return v
	}
	n := 0
	for x := k + 1; x != 1; x = (x*5 + 1) % 16 {
		n++
	}
	v := n
	endlessCache[k] = v
	return v
}

var sharedCache = map[int]int{}

func doubled(k int) int {
	mu.Lock()
	defer mu.Unlock()
	if sharedCache[k] == 0 {
		sharedCache[k] = 2 * k
	}
	return sharedCache[k]
}

func tripled(k int) int {
	mu.Lock()
	defer mu.Unlock()
	if sharedCache[k] == 0 {
		sharedCache[k] = 3 * k
	}
	return sharedCache[k]
}

var heldCache, digits = map[int]int{}, []int{3, 1, 4}

// A panic would leave the lock held.
func held(k int) int {
	mu.Lock()
	v, ok := heldCache[k]
	if !ok {
		v = digits[k]
		heldCache[k] = v
	}
	mu.Unlock()
	return v
}

var readCache = map[int]int{}

func underReadLock(k int) int {
	rw.RLock()
	defer rw.RUnlock()
	if readCache[k] == 0 {
		readCache[k] = k
	}
	return readCache[k]
}

var loadedCache sync.Map

func wasLoaded(k int) bool {
	if _, ok := loadedCache.Load(k); ok {
		return true
	}
	_, loaded := loadedCache.LoadOrStore(k, k)
	return loaded
}

var rangedCache sync.Map

func ranged(k int) int {
	if v, ok := rangedCache.Load(k); ok {
		return v.(int)
	}
	v := k * k
	rangedCache.Store(k, v)
	return v
}

func rangedCount() (n int) {
	rangedCache.Range(func(_, _ any) bool { n++; return true })
	return n
}

type view struct {
	mu     sync.Mutex
	factor int
	known  map[int]int
}

func (s *view) at(k int) int {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.known[k] == 0 {
		s.known[k] = s.factor * k
	}
	return s.known[k]
}

var known = map[int]int{}

var views = []*view{{factor: 2, known: known}, {factor: 3, known: known}}

var shiftedCache = map[int]int{}

func shifted(k int) int {
	mu.Lock()
	defer mu.Unlock()
	if v, ok := shiftedCache[k]; ok {
		return v
	}
	v := k + offset
	shiftedCache[k] = v
	return v
}

var comparedCache sync.Map

func compared(k int) *entry {
	if v, ok := comparedCache.Load(k); ok {
		return v.(*entry)
	}
	v := &entry{k}
	comparedCache.Store(k, v)
	return v
}

var changedCache sync.Map

func changed(k int) []int {
	if v, ok := changedCache.Load(k); ok {
		return v.([]int)
	}
	v := []int{k}
	changedCache.Store(k, v)
	return v
}

var lateCache = map[int]int{}

func late(k int) int {
	mu.Lock()
	defer mu.Unlock()
	if v, ok := lateCache[k]; ok {
		return v
	}
	v := k + offset
	lateCache[k] = v
	return v
}

var sizedCache = map[int]int{}

func sized(k int) int {
	mu.Lock()
	defer mu.Unlock()
	if v, ok := sizedCache[k]; ok {
		return v
	}
	v := k
	sizedCache[k] = v
	return v
}

var seeds sync.Map

func seedOf(k int) maphash.Seed {
	if v, ok := seeds.Load(k); ok {
		return v.(maphash.Seed)
	}
	v := maphash.MakeSeed()
	seeds.Store(k, v)
	return v
}

func twins() {
	var seeded [12]maphash.Seed
	//par:task // want ordered
	for i := range seeded {
		seeded[i] = seedOf(churn(i) % 2)
	}
	fmt.Println(seeded[0] == seeded[3])
	//par:task // want ordered
	for i := range 12 {
		out[i] = churn(len(fmt.Sprint(notesFirst(i % 3))))
	}
	fmt.Println(out)
	//par:task // want ordered
	for i := range 12 {
		out[i] = churn(counts(i%3) + i)
	}
	fmt.Println(out)
	//par:task // want ordered
	for i := range 12 {
		out[i] = churn(evicts(i%3) + i)
	}
	fmt.Println(out)
	//par:task // want ordered
	for i := range 12 {
		out[i] = churn(unkeyed(i%3, i))
	}
	fmt.Println(out)
	//par:task // want ordered
	for i := range 12 {
		out[i] = churn(rounded(i) + i)
	}
	fmt.Println(out)
	//par:task // want ordered
	for i := range 12 {
		out[i] = churn(differs(i%3) + i)
	}
	fmt.Println(out)
	//par:task // want ordered
	for i := range 12 {
		out[i] = churn(stale(i%3) + i)
	}
	fmt.Println(out)
	//par:task // want ordered
	for i := range 12 {
		out[i] = churn(reports(i%3) + i)
	}
	fmt.Println(out)
	//par:task // want ordered
	for i := range 12 {
		out[i] = churn(measures(i%3) + i)
	}
	fmt.Println(out)
	//par:task // want ordered
	for i := range 12 {
		out[i] = churn(neighbour(i*5%7) + i)
	}
	fmt.Println(out)
	//par:task // want ordered
	for i := range 12 {
		out[i] = churn(elsewhere(i) + i)
	}
	fmt.Println(out)
	//par:task // want ordered
	for i := range 12 {
		out[i] = churn(logs(i%3) + i)
	}
	fmt.Println(out)
	//par:task // want ordered
	for i := range 12 {
		out[i] = churn(signed(float64(i%2*2-1) * 0))
	}
	fmt.Println(out)
	//par:task // want ordered
	for i := range 12 {
		out[i] = churn(missesOf(i%3) + i)
	}
	fmt.Println(out)
	//par:task // want ordered
	for i := range 12 {
		out[i] = churn(bump(bumped(i % 3)))
	}
	fmt.Println(out)
	//par:task // want ordered
	for i := range 12 {
		out[i] = churn(endless(i%3) + i)
	}
	fmt.Println(out)
	//par:task // want ordered
	for i := range 12 {
		out[i] = churn(doubled(i+1) + tripled(i))
	}
	fmt.Println(out)
	//par:task // want ordered
	for i := range 12 {
		out[i] = churn(held(i%3) + i)
	}
	fmt.Println(out)
	//par:task // want ordered
	for i := range 12 {
		out[i] = churn(underReadLock(i%3) + i)
	}
	fmt.Println(out)
	//par:task // want ordered
	for i := range 12 {
		out[i] = churn(len(fmt.Sprint(wasLoaded(i % 3))))
	}
	fmt.Println(out)
	//par:task // want ordered
	for i := range 12 {
		out[i] = churn(ranged(i) + rangedCount())
	}
	fmt.Println(out)
	//par:task // want !static
	for i := range 12 {
		out[i] = churn(views[i%2].at(i%3) + i)
	}
	fmt.Println(out)
	//par:task // want sequential
	for i := range 12 {
		offset = churn(shifted(i%3) + i)
	}
}

// Two tasks may each make an entry for one key, and what follows could tell.
func duplicates() {
	var entries [12]*entry
	//par:task // want ordered
	for i := range entries {
		entries[i] = compared(churn(i) % 2)
	}
	fmt.Println(entries[0] == entries[3])
	var slices [12][]int
	//par:task // want ordered
	for i := range slices {
		slices[i] = changed(churn(i) % 2)
	}
	slices[0][0] = 7
	fmt.Println(slices)
}

// Tasks that were not to run would add entries.
func leaves() {
	//par:task // want sequential
	for i := range 12 {
		if churn(late(i)) >= 0 {
			break
		}
	}
	offset++
	fmt.Println(late(2))
	//par:task // want sequential
	for i := range 12 {
		if churn(sized(i)) >= 0 {
			break
		}
	}
	fmt.Println(len(sizedCache))
	//par:task // want static !mostly
	for i := range 12 {
		if churn(paired(i, 7)) >= 0 {
			break
		}
	}
	fmt.Println(paired(2, 7))
}

func main() {
	remembers()
	twins()
	duplicates()
	leaves()
}
