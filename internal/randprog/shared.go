package randprog

import "fmt"

// Each scenario here has a harmless use of something that all tasks share, and twins that differ from it a
// little and depend on their order.

// variant returns one of the safe forms or, as often, one of their unsafe twins.
func variant[T any](g *generator, safe, twins []T) T {
	if g.chance(50) {
		return pick(&g.dice, safe)
	}
	return pick(&g.dice, twins)
}

// reflection returns a loop that reads and writes through package reflect.
func (g *generator) reflection(s scope) string {
	g.declare("type record struct {\nX uint64\nData []uint64\nTags map[int]uint64\nNext *record\n}")
	g.declare("func newRecord(x uint64) *record { return &record{x, []uint64{x, 1}, map[int]uint64{}, &record{X: x}} }")
	g.declare("func (r *record) Bump(x uint64) { r.X = churn(r.X + x) }")
	g.declare("func (r *record) Pass(x uint64) { r.Next.Bump(x) }")
	g.declare("%s", `func weigh(v reflect.Value) (h uint64) {
switch v.Kind() {
case reflect.Uint64:
return churn(v.Uint())
case reflect.Pointer:
return weigh(v.Elem())
case reflect.Struct:
for i := range v.NumField() {
h = mix(h, weigh(v.Field(i)))
}
case reflect.Slice:
for i := range v.Len() {
h = mix(h, weigh(v.Index(i)))
}
case reflect.Map:
for entries := v.MapRange(); entries.Next(); {
h += weigh(entries.Value())
}
}
return h
}`)
	read := g.oneOf(
		"weigh(reflect.ValueOf(«from»))", "churn(reflect.ValueOf(«from»).Elem().Field(0).Uint())", "churn(reflect.ValueOf(«from»).Interface().(*record).X)",
		"churn(choose[uint64](reflect.DeepEqual(«from», newRecord(1)), 1, 2))", "churn(uint64(reflect.TypeOf(«from»).Elem().NumField()))",
	)
	write := g.oneOf(
		"", "«to».X += r", "reflect.ValueOf(«to»).Elem().Field(0).SetUint(r)", `reflect.ValueOf(«to»).Elem().FieldByName("Data").Index(1).SetUint(r)`,
		"reflect.ValueOf(«to».Tags).SetMapIndex(reflect.ValueOf(i%2), reflect.ValueOf(r))", "reflect.Copy(reflect.ValueOf(«to».Data), reflect.ValueOf([]uint64{r}))",
		"reflect.Swapper(«to».Data)(0, 1)", "reflect.ValueOf(«to»).Elem().Set(reflect.ValueOf(*newRecord(r)))",
		"_ = (*record).Pass\n"+`reflect.ValueOf(«to»).MethodByName("Pass").Call([]reflect.Value{reflect.ValueOf(r)})`,
		"reflect.ValueOf(«to».Bump).Call([]reflect.Value{reflect.ValueOf(r)})", "*reflect.ValueOf(«to»).Elem().Field(0).Addr().Interface().(*uint64) += r",
		"reflect.Indirect(reflect.ValueOf(«to»).Elem().Field(3)).Field(0).SetUint(r)",
	)
	type use struct{ from, to, tangle string }
	u := variant(g,
		[]use{{"all[i]", "all[i]", ""}, {"all[0]", "newRecord(r)", ""}, {"newRecord(uint64(i))", "all[i]", ""}},
		[]use{
			{"all[(i+1)%n]", "all[i]", ""}, {"all[i]", "all[i/2]", ""}, {"all[0]", "all[0]", ""}, {"all[i]", "all[i]", "all[2] = all[3]"},
			{"all[i]", "all[i]", "all[2].Next = all[3]"}, {"all[i]", "all[i]", "reflect.ValueOf(all[2]).Elem().Set(reflect.ValueOf(*all[1]))"},
			{"all[i]", "all[i]", "reflect.ValueOf(all).Index(1).Set(reflect.ValueOf(all[2]))"},
		})
	body := lines(splice(lines("r := "+read, write), "from", u.from, "to", u.to), g.finish(s.leaving("break"), "r"))
	return lines("all := make([]*record, n)\nfor i := range all {\nall[i] = newRecord(uint64(i))\n}", u.tangle, g.counted(body), "fmt.Println(weigh(reflect.ValueOf(all)))")
}

// pool returns a loop that borrows scratch memory. No result depends on which item the pool hands out.
func (g *generator) pool(s scope) string {
	item := pick(&g.dice, []struct{ typ, fresh, onShared, fill, digest string }{
		{"*[]uint64", "new([]uint64)", "new(backing[:0])", "*b = append((*b)[:0], x, churn(x))", "sumWords(*b)"},
		{"*cell", "newCell(0)", "&cell{buf: backing, cold: new(uint64)}", "b.buf[0], b.buf[1] = x, churn(x)", "mix(b.buf[0], b.buf[1])"},
		{"map[uint64]uint64", "map[uint64]uint64{}", "only", "clear(b)\nb[x%4] = churn(x)", "sumDict(b)"},
		{"*bytes.Buffer", "new(bytes.Buffer)", "only", "b.Reset()\nfmt.Fprint(b, churn(x))", "uint64(b.Bytes()[1]) + uint64(b.Len())"},
	})
	type use struct{ made, body string }
	const get = "b := scratch.Get().(«type»)\n«fill»\n"
	u := variant(g, []use{
		{item.fresh, get + "r := churn(«digest»)\nscratch.Put(b)"},
		{item.fresh, "r := func() uint64 {\n" + get + "defer scratch.Put(b)\nreturn churn(«digest»)\n}()"},
		{item.fresh, get + "r := churn(«digest»)\nif r%3 != 0 {\nscratch.Put(b)\n}"},
	}, []use{
		{item.fresh, get + "scratch.Put(b)\nr := churn(x)\nr += «digest»"},
		{item.fresh, get + "r := churn(x)\nscratch.Put(b)\ntotal = mix(total, «digest»)"},
		{item.fresh, "b := func() «type» {\n" + get + "defer scratch.Put(b)\nreturn b\n}()\nr := churn(x) + «digest»"},
		{item.fresh, get + "r := churn(«digest»)\nscratch.Put(b)\nscratch.Put(b)"},
		{item.fresh, get + "r := churn(«digest»)\nscratch.Put(only)"},
		{item.onShared, get + "r := churn(«digest»)\nscratch.Put(b)"},
		{"only", get + "r := churn(«digest»)\nscratch.Put(b)"},
	})
	g.declare("var backing = make([]uint64, 4)")
	g.declare("var only = %s", item.fresh)
	made := g.shared("scratch", g.oneOf("", "&")+"sync.Pool{New: func() any { return "+u.made+" }}")
	body := splice(u.body, "type", item.typ, "fill", "{ // keep\n"+item.fill+"\n}", "digest", item.digest)
	return lines(made, g.counted(lines("x := uint64(i) + salt", body, g.finish(s.leaving("break"), "r"))))
}

// shared declares a variable in the package, or returns the statement that declares it in the phase.
func (g *generator) shared(name, initial string) string {
	if g.chance(30) {
		return name + " := " + initial
	}
	g.declare("var %s = %s", name, initial)
	return ""
}

// once returns a loop whose tasks need a table that the first of them builds.
func (g *generator) once(s scope) string {
	g.declare("var level uint64")
	g.declare("var builds uint64")
	g.declare("var lookup []uint64")
	type use struct{ seed, effect, after string }
	u := variant(g, []use{{"7", "", ""}, {"7", "builds++", ""}, {"level", "", ""}}, []use{
		{"uint64(i)", "", ""}, {"uint64(i)", "", ""}, {"level", "", "level += r"}, {"7", `fmt.Println("built")`, ""}, {"7", "panic(errOdd)", ""},
		{"7", "", "table[i%2] += r"}, {"7", "level = 9", "total += level"}, {"7", "builds++", "total += builds"},
	})
	build := fmt.Sprintf("func() []uint64 {\n%s\nreturn []uint64{churn(%s), 2, 3}\n}", u.effect, u.seed)
	made, get, reset := "", "get()", ""
	if u.seed == "uint64(i)" || g.chance(40) {
		g.declare("var ready sync.Once")
		get, reset = "func() []uint64 {\nready.Do(func() { lookup = "+build+"() })\nreturn lookup\n}()", g.oneOf("", "", "", "if i%3 == 2 {\nready = sync.Once{}\n}")
	} else {
		made = g.shared("get", g.oneOf("sync.OnceValue("+build+")", "func() func() []uint64 {\nfill := sync.OnceFunc(func() { lookup = "+build+
			"() })\nreturn func() []uint64 {\nfill()\nreturn lookup\n}\n}()"))
	}
	body := splice(g.oneOf(
		"table := «get»\nr := churn(table[i%3] + salt)",
		"r := churn(uint64(i))\ntable := «get»\nr = churn(r + table[0])",
		"r, table := churn(uint64(i)+salt), make([]uint64, 3)\nif r%3 == 0 {\ntable = «get»\n}\nr += table[0]",
		"r, table := churn(uint64(i)), make([]uint64, 3)\nif i > 3 {\ntable = «get»\n}\nr += table[0]",
	), "get", get)
	return lines(made, g.counted(lines(body, g.finish(s.leaving("break", "break"), "r"), u.after, reset)), g.oneOf("", "fmt.Println(level, builds, lookup)"))
}

// memo returns a loop that calls a function with a cache.
func (g *generator) memo(s scope) string {
	store := pick(&g.dice, []struct{ fields, load, save, drop, size string }{
		{"mu sync.Mutex\nknown map[uint64]*pair", "c.mu.Lock()\ndefer c.mu.Unlock()\nv, ok := c.known[key]", "c.known[key] = v", "delete(c.known, key^1)", "len(c.known)"},
		{
			"mu sync.RWMutex\nknown map[uint64]*pair", "c.mu.RLock()\nv, ok := c.known[key]\nc.mu.RUnlock()", "c.mu.Lock()\nc.known[key] = v\nc.mu.Unlock()",
			"c.mu.Lock()\nclear(c.known)\nc.mu.Unlock()", "len(c.known)",
		},
		{
			"entries sync.Map\nknown map[uint64]*pair", "held, ok := c.entries.Load(key)\nv, _ := held.(*pair)",
			g.oneOf("c.entries.Store(key, v)", "held, _ = c.entries.LoadOrStore(key, v)\nv = held.(*pair)"), "c.entries.Delete(key ^ 1)",
			"func() (size int) {\nfor range c.entries.Range {\nsize++\n}\nreturn size\n}()",
		},
	})
	type use struct{ value, onMiss, onReturn string }
	u := variant(g, []use{{"key", "", ""}, {"key", "", ""}, {"key", store.drop, ""}}, []use{
		{"x", "", ""}, {"x", store.drop, ""}, {"key + uint64(c.size())", "", ""}, {"key + c.misses", "c.misses++", ""},
		{"key", "c.misses++\n" + store.drop, ""}, {"key", `fmt.Println("miss", key)`, ""}, {"key", "", "v.a++"},
		{"key", "", "if ok {\nreturn 0\n}"}, {"key + level", "", ""},
	})
	g.declare("var level uint64")
	g.declare("type cache struct {\n%s\nmisses uint64\n}", store.fields)
	g.declare("func (c *cache) size() int { return %s }", store.size)
	g.declare("func (c *cache) get(x uint64) uint64 {\n%s\n}", lines(
		fmt.Sprintf("key := x %% %d", g.between(3, 12)), store.load, "if !ok {", "v = &pair{a: churn("+u.value+")}", u.onMiss, store.save, "}", u.onReturn, "return v.a"))
	body := lines("r := churn(memo.get(churn(uint64(i) + salt)))", g.finish(s.leaving("break", "break"), "r"))
	if u.value == "key + level" {
		body += "\nlevel++"
	}
	return lines(g.shared("memo", "&cache{known: map[uint64]*pair{}}"), g.counted(body), g.oneOf("fmt.Println(memo.misses)", "fmt.Println(memo.misses, memo.size())"))
}
