package lower

import (
	"cmp"
	"go/types"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/heap"
)

func (l *body) callSite(site ssa.CallInstruction, mode heap.Mode) value {
	common := site.Common()
	args := l.values(common.Args)
	var results types.Type
	if mode == heap.Now {
		results = site.Value().Type()
	}
	var result value
	var in *heap.Instr
	switch callee := common.Value.(type) {
	case *ssa.Builtin:
		if mode == heap.Now {
			return l.builtin(callee.Name(), args, results)
		}
		result, in = l.call(l.prog.lateBuiltin(callee.Name(), site, args), nil, args...)
	case *ssa.Function:
		if name := callee.String(); mode == heap.Now && (name == "(*sync.WaitGroup).Go" || name == errgroup+"Go") {
			return l.fork(callee, args[0], args[1])
		} else if mode == heap.Now && name == errgroup+"Wait" {
			l.call(l.prog.function(callee), results, args...)
			return l.world(results) // where fork has put the errors
		}
		result, in = l.call(l.callee(cmp.Or(readLockOf(site), callee), common), results, args...)
		in.Private = mode == heap.Now && l.remembers(callee, common)
	case *ssa.MakeClosure:
		result, in = l.invoke(l.value(callee), "", results, args...)
		in.Callee = l.prog.function(callee.Fn.(*ssa.Function))
	default:
		method := ""
		if common.IsInvoke() {
			method = common.Method.Id()
		}
		result, in = l.invoke(l.value(callee), method, results, args...)
	}
	in.Mode = mode
	return result
}

const errgroup = "(*golang.org/x/sync/errgroup.Group)."

// fork lowers a group's Go as a go statement, so that each call is a thread of its own. An errgroup does
// the rest of what it does with no function, and the error is left to the world.
func (l *body) fork(method *ssa.Function, group, f value) value {
	l.perform(heap.Sync, "starts a goroutine")
	if l.prog.hasBody(method) {
		l.call(l.prog.function(method), nil, group, l.zero(f.typ))
	}
	_, in := l.call(l.prog.synthetic(l.instr, "a goroutine", func(b *builder) {
		b.fn.Exact = true
		_, args := b.declare([]types.Type{f.typ})
		failure, _ := b.invoke(args[0], "", f.typ.Underlying().(*types.Signature).Results())
		b.escape(failure, "is returned to an errgroup")
		b.give()
	}), nil, f)
	in.Mode = heap.Concurrent
	return value{}
}

// lateBuiltin returns a function for a builtin that is deferred or started as a goroutine.
func (p *program) lateBuiltin(name string, site ssa.CallInstruction, args []value) *heap.Func {
	return p.synthetic(site, name, func(b *builder) {
		var params []types.Type
		for _, arg := range args {
			params = append(params, arg.typ)
		}
		_, values := b.declare(params)
		(&body{builder: b}).builtin(name, values, anyType)
		b.give()
	})
}

func (l *body) builtin(name string, args []value, result types.Type) value {
	switch name {
	case "append":
		return l.append(args[0], l.elements(args[1]))
	case "copy":
		l.store(args[0], l.elements(args[1]))
	case "delete", "clear":
		l.overwrite(args[0])
	case "close":
		l.perform(heap.Sync, "closes a channel")
	case "len":
		switch args[0].typ.Underlying().(type) {
		case *types.Map:
			l.read(args[0])
		case *types.Chan:
			l.perform(heap.Sync, "asks for the length of a channel")
		}
	case "print", "println":
		l.perform(heap.Output, "calls "+name)
	case "panic":
		l.throw(args[0])
	case "recover":
		l.perform(heap.Recover, "calls recover")
		return l.either(l.loadSilently(l.static(l.prog.roots.Thrown, anyType), 0, anyType), l.frozen(anyType))
	case "ssa:wrapnilchk":
		return args[0]
	case "cap", "min", "max", "real", "imag", "complex", "ssa:deferstack", "Sizeof", "Alignof", "Offsetof":
	default:
		return l.unsafeBuiltin(name, args, result)
	}
	return l.zero(result)
}
