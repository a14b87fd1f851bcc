package randprog

// A kind is a type together with the things that a program can do with its values. Each is a
// template, whose holes are listed at [generator.fill]. No use of a value can fail: slices are never
// empty, roots are never nil, only rings have cycles, and growth is capped.
type kind struct {
	typ     string
	makes   []string // expressions for a new value
	digest  string   // an expression that depends on all of $v
	reads   []string // cheaper expressions
	writes  []string // statements that change $v
	parts   []part   // values inside $v
	walks   []part   // statements whose block $b has a value inside $v
	tangles []string // statements that make the new values $v and $o share memory
}

// A part is an addressable expression, and for a walk the statement that brings it into scope.
type part struct{ kind, expr, stmt string }

// kindNames lists the kinds, the more useful ones repeatedly.
var kindNames = []string{
	"word", "word", "word", "float", "words", "words", "pointer", "pair", "cell", "cell", "dict",
	"stepper", "closure", "stack", "list", "list", "deque", "ring", "tree", "account",
}

var kinds = map[string]kind{
	"word": {
		typ: "uint64", makes: []string{"$e"}, digest: "$v",
		writes: []string{
			"$v = $w", "$v += $w", "$v ^= $e", "$v = mix($v, $e)", "$v = churn($v + $e)", "$v++", "$v = max($v, $e)",
			"update(&$v, func($t uint64) uint64 { return $t + $e })",
		},
	},
	"float": {
		typ: "float64", makes: []string{"float64($e%1000) / 7"}, digest: "math.Float64bits($v)",
		reads:  []string{"uint64($v * 64)"},
		writes: []string{"$v += float64($w%1000) / 7", "$v = $v*0.3 + float64($e%99)*0.1", "$v = math.Sqrt($v + $k)"},
	},
	"words": {
		typ: "[]uint64", makes: []string{"[]uint64{$e, $k, $e}", "make([]uint64, 3, 6)"}, digest: "sumWords($v)",
		reads: []string{"uint64(len($v))", "$v[$e%uint64(len($v))]"},
		writes: []string{
			"if len($v) < 12 {\n$v = append($v, $e)\n}", "copy($v, $v[1:])", "clear($v[1:])", "_ = append($v[:1], $e)",
			"$v[$e%uint64(len($v))] += $w", "$v[0], $v[len($v)-1] = $v[len($v)-1], $v[0]", "$v = []uint64{$v[0], $w}",
			"$v[:cap($v)][min(len($v), cap($v)-1)] ^= $e",
		},
		parts: []part{{kind: "word", expr: "$v[0]"}},
		walks: []part{
			{"word", "$u[$t]", "$u := $v\n$afor $t := range $u {\n$b\n_ = $t\n}"},
			{"word", "$u[$t]", "$u := $v\n$afor $t := len($u) - 1; $t >= 0; $t -= 2 {\n$b\n}"},
		},
		tangles: []string{"$v = $o[1:]", "$v = $o[:1]", "$v, $o = $o[:2], $o[2:]"},
	},
	"pointer": {
		typ: "*uint64", makes: []string{"ref($e)", "new(uint64)", "&(&pair{a: $e}).a"}, digest: "(*$v)",
		writes: []string{"*$v += $w", "$v = ref(*$v + $e)"},
		parts:  []part{{kind: "word", expr: "(*$v)"}},
	},
	"pair": {
		typ: "pair", makes: []string{"(pair{a: $e})"}, digest: "$v.sum()",
		writes: []string{"$v = $v.with($w)", "$v.step($w)", "$v.b = [2]uint64{$v.b[1], $e}", "$t := $v.b[:]\n$t[1] += $w"},
		parts:  []part{{kind: "word", expr: "$v.a"}, {kind: "word", expr: "$v.b[1]"}},
	},
	"cell": {
		typ: "*cell", makes: []string{"newCell($e)", "(&cell{x: $e, buf: make([]uint64, 2), cold: new(uint64)})"}, digest: "$v.sum()",
		writes: []string{"$v.step($e)", "$t := $v.step\n$t($e)", "(*cell).step($v, $e)", "$t := *$v\n$t.x += $w\n*$v = $t"},
		parts: []part{
			{kind: "word", expr: "$v.x"}, {kind: "float", expr: "$v.f"}, {kind: "pair", expr: "$v.in"},
			{kind: "words", expr: "$v.buf"}, {kind: "pointer", expr: "$v.cold"},
		},
		tangles: []string{"$v.buf = $o.buf[1:]", "$v.cold = &$o.x", "$v.cold = $o.cold", "*$v = *$o", "$v.buf = $o.in.b[:]", "$v.cold = &$o.buf[0]"},
	},
	"dict": {
		typ: "map[uint64]uint64", makes: []string{"(map[uint64]uint64{$k: $e})"}, digest: "sumDict($v)",
		reads:  []string{"$v[$e%8]", "uint64(len($v))"},
		writes: []string{"$v[$e%8] += $w", "$v[$k] = $w", "delete($v, $e%8)"},
	},
	"stepper": {
		typ: "stepper", digest: "$v.sum()",
		makes:  []string{"stepper(newCell($e))", "choose[stepper]($c, &pair{a: $e}, newCell($e))"},
		writes: []string{"$v.step($w)", "$t := $v.step\n$t($w)"},
		walks: []part{
			{"cell", "$t", "if $t, ok := $v.(*cell); ok {\n$b\n_ = $t\n}"},
			{"pair", "(*$t)", "switch $t := $v.(type) {\ncase *pair:\n$b\ndefault:\n$t.step($e)\n}"},
		},
		tangles: []string{"if $t, ok := $o.(*cell); ok {\n$v = &$t.in\n}"},
	},
	"closure": { // calling one changes it, so it has no digest that is an expression
		typ: "func(uint64) uint64", makes: []string{"counter($e)"},
		writes: []string{"$v($w)", "$t := $w\n$v($t)"},
	},
	"stack": {
		typ: "*stack[uint64]", makes: []string{"new(stack[uint64])"}, digest: "sumWords($v.items)",
		writes:  []string{"$v.push($w)", "$v.push($e)", "$v.pop()"},
		tangles: []string{"$o.items = make([]uint64, 1, 4)\n$v.items = $o.items"},
	},
	"list": {
		typ: "*list", makes: []string{"newList($e)"}, digest: "$v.sum()",
		writes: []string{
			"$v.insertAfter($v.head, $w)", "$v.head.x += $w", "if $t := $v.head; $t.next != nil {\n$t.next = $t.next.next\n}",
			"for $t := $v.head; $t != nil; $t = $t.next {\nif $t.x = churn($t.x); $t.x%3 == 0 {\n$v.insertAfter($t, $e)\n}\n}",
		},
		walks: []part{
			{"word", "$t.x", "$afor $t := $v.head; $t != nil; $t = $t.next {\n$b\n}"},
			{"word", "$t.x", "$afor $t := range $v.all {\n$b\n_ = $t\n}"},
			{"word", "$u.x", "$afor $t := $v.head; $t != nil; $t = $t.next {\n$t.x++\nif $u := $t.next; $u != nil {\n$b\n}\n}"},
		},
		tangles: []string{"$v.head.next = $o.head.next", "$v.head = $o.head", "*$v = *$o"},
	},
	"deque": {
		typ: "*deque", makes: []string{"newDeque($e)"}, digest: "$v.sum()",
		writes: []string{
			"$v.push($w)", "for $t := $v.head; $t != nil; $t = $t.next {\nif $t.x = churn($t.x); $t.x%4 == 0 {\n$v.remove($t)\n}\n}",
			"$afor $t := $v.head; $t != nil; $t = $t.next {\nif $t.prev != nil {\n$t.prev.x += churn($t.x)\n}\n}",
		},
		walks:   []part{{"word", "$t.x", "$afor $t := $v.head; $t != nil; $t = $t.next {\n$b\n}"}},
		tangles: []string{"$v.head = $o.head.next", "$v.head.next = $o.head.next"},
	},
	"ring": {
		typ: "*ring", makes: []string{"newRing($e)"}, digest: "$v.sum()",
		writes: []string{"$v.insert($w)", "$v.prev.x += $w", "if $t := $v.next; $t != $v {\n$t.prev.next, $t.next.prev = $t.next, $t.prev\n}"},
		parts:  []part{{kind: "word", expr: "$v.next.x"}},
		walks: []part{
			{"word", "$t.x", "$u := $v\n$afor $t := $u.next; $t != $u; $t = $t.next {\n$b\n}"},
			{"word", "$t.x", "$afor $t, $u := $v, 0; $u < 7; $t, $u = $t.next, $u+1 {\n$b\n}"},
		},
	},
	"tree": {
		typ: "*tree", makes: []string{"newTree($e, 2)"}, digest: "$v.sum()",
		writes:  []string{"$v.insert($w)", "$v.left, $v.right = $v.right, $v.left", "if $t := $v.left; $t != nil {\n$v.left = $t.right\n}"},
		parts:   []part{{kind: "word", expr: "$v.x"}},
		tangles: []string{"$v.left = $o.right", "$v = $o.left", "$v.left = $v.right", "$v.left.right = $v.right.left"},
	},
	"account": {
		typ: "*account", makes: []string{"(&account{x: $e})"}, digest: "$v.sum()",
		reads: []string{"$v.hits.Load()"},
		writes: []string{
			"$v.deposit($w)", "$t := $w\n$v.mu.Lock()\n$v.x += $t\n$v.mu.Unlock()", "$t := $w\n$v.rw.Lock()\n$v.x ^= $t\n$v.rw.Unlock()",
			"$v.hits.Add($w)", "$v.hits.CompareAndSwap(0, $w)", "$v.once.Do(func() { $v.x = $w })",
		},
	},
	"feed": {typ: "chan uint64", writes: []string{"$v <- $w", "$v <- $e"}}, // to a collector
}
