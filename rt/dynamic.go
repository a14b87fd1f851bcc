package rt

import (
	"reflect"
	"runtime"
	"slices"
)

// These checks go by name, so generated code need not spell or import what it tests for. Nor does it refer to a
// function that the original does not, which could change the order of a package's initializers.

// HasType reports whether the dynamic type of a value is one of some, each written like *image/color.Gray.
func HasType(value any, names ...string) bool {
	t, stars := reflect.TypeOf(value), ""
	if t == nil {
		return false
	}
	if t.Kind() == reflect.Pointer && t.Name() == "" {
		t, stars = t.Elem(), "*"
	}
	return slices.Contains(names, stars+t.PkgPath()+"."+t.Name())
}

// IsFunc reports whether a function is one of some, named as in a stack trace. The name f.func stands for all
// the literals in functions that are called f.
func IsFunc(function any, names ...string) bool {
	name := funcName(reflect.ValueOf(function).Pointer())
	return slices.Contains(names, name) || slices.Contains(names, literalsOf(name))
}

// funcName returns the name of the function that starts at an address, or "". Its first instructions may be those
// of another that it inlines.
func funcName(entry uintptr) string {
	for pc := entry + 1; ; pc++ {
		frame, _ := runtime.CallersFrames([]uintptr{pc}).Next()
		if entry == 0 || frame.Entry != entry {
			return ""
		}
		if frame.Func != nil {
			return frame.Function
		}
	}
}

// literalsOf returns f.func for the name of a literal in f, and else "". Such a name ends in numbers, and begins
// with the functions that f was inlined in.
func literalsOf(name string) string {
	literal := false
	for end, start := len(name), len(name)-1; start > 0; start-- {
		if name[start-1] != '.' {
			continue
		}
		stem := name[start:end]
		for stem != "" && '0' <= stem[len(stem)-1] && stem[len(stem)-1] <= '9' {
			stem = stem[:len(stem)-1]
		}
		if stem != "" && stem != "func" {
			if literal {
				return name[start:end] + ".func"
			}
			break
		}
		literal, end = literal || stem == "func", start-1
	}
	return ""
}
