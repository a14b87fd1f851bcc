package gocmd

import (
	"errors"
	"flag"
	"fmt"
	"strconv"
	"strings"
)

var errUnknownFlag = errors.New("unknown flag")

// scan finds the flags and the packages among the arguments of verb.
func scan(verb string, args []string) (commandLine, error) {
	if verbFlags[verb] == nil {
		return commandLine{}, fmt.Errorf("go %s is not build, run, test or install", verb)
	}
	line := commandLine{args: args}
	var err error
	if verb == "test" {
		err = line.scanTest()
	} else {
		err = line.scanBuild(verb)
	}
	if err != nil {
		return commandLine{}, err
	}
	for _, pattern := range line.patterns {
		if strings.HasPrefix(pattern, "-") {
			return commandLine{}, fmt.Errorf("%s is not a package; flags come before the packages", pattern)
		}
	}
	return line, nil
}

// scanBuild reads the line of build, install or run, where all flags come first.
func (l *commandLine) scanBuild(verb string) error {
	i := 0
	for i < len(l.args) && isFlag(l.args[i]) {
		s, err := scanFlag(verb, l.args, i)
		if err != nil {
			return err
		}
		l.settings = append(l.settings, s)
		i = s.end
	}
	if i < len(l.args) && l.args[i] == "--" {
		i++
	}
	l.patterns = l.args[i:]
	if verb == "run" {
		l.patterns = programToRun(l.patterns)
	}
	return nil
}

// programToRun returns the leading .go files of operands, or else the package.
func programToRun(operands []string) []string {
	files := 0
	for files < len(operands) && strings.HasSuffix(operands[files], ".go") {
		files++
	}
	return operands[:min(max(files, 1), len(operands))]
}

// scanTest reads the line of go test. Flags may stand on both sides of the
// packages, and one that go does not know belongs to the test binary.
func (l *commandLine) scanTest() error {
	packagesEnded := false
	valueAt := -1 // the argument that may be the value of an unknown flag
	for i := 0; i < len(l.args); i++ {
		switch arg := l.args[i]; {
		case arg == "--" || arg == "-args" || arg == "--args":
			return nil
		case isFlag(arg):
			s, err := scanFlag("test", l.args, i)
			switch {
			case errors.Is(err, errUnknownFlag):
				packagesEnded = true
				if !strings.Contains(arg, "=") {
					valueAt = i + 1
				}
			case err != nil:
				return err
			default:
				packagesEnded = packagesEnded || len(l.patterns) > 0
				l.settings = append(l.settings, s)
				i = s.end - 1
			}
		case !packagesEnded:
			l.patterns = append(l.patterns, arg)
		case i != valueAt:
			return nil // this and all that follows is for the test binary
		}
	}
	return nil
}

func isFlag(arg string) bool {
	name, _, _ := splitFlag(arg)
	return name != ""
}

// scanFlag reads the flag at args[i] and its value.
func scanFlag(verb string, args []string, i int) (setting, error) {
	name, value, hasValue := splitFlag(args[i])
	s := setting{value: value, start: i, end: i + 1}
	s.name, s.traits = lookupFlag(verb, name)
	switch {
	case !hasValue && (name == "h" || name == "help" || name == "?"):
		return setting{}, flag.ErrHelp
	case name == "C":
		return setting{}, errors.New("-C must be the first flag and name a directory")
	case s.traits == 0:
		return setting{}, fmt.Errorf("%w -%s", errUnknownFlag, name)
	case s.traits&boolean != 0 && !hasValue:
		s.value = "true"
	case s.traits&boolean != 0:
		// Other words are go's to judge: it accepts -buildvcs=auto, for one.
		if on, err := strconv.ParseBool(value); err == nil {
			s.value = strconv.FormatBool(on)
		}
	case !hasValue && s.end == len(args):
		return setting{}, fmt.Errorf("flag -%s needs a value", name)
	case !hasValue:
		s.value = args[s.end]
		s.end++
	}
	return s, nil
}
