package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/parc/parc/cmd/parc/internal/gocmd"
)

// A command is one of parc's own. It has options, and takes go's build flags and packages too.
type command struct {
	*flag.FlagSet
	*gocmd.Invocation
	env         gocmd.Env
	programArgs []string // after --
}

func newCommand(name string) *command { return &command{FlagSet: flag.NewFlagSet(name, 0)} }

// A place is an option that names a file or a folder.
type place string

func (p *place) String() string { return string(*p) }

func (p *place) Set(value string) error {
	if *p = place(value); value == "" {
		return errNoPlace
	}
	return nil
}

var errNoPlace = errors.New("no place")

func (c *command) place(name string) *place {
	p := new(place)
	c.Var(p, name, "")
	return p
}

// parse reads the arguments, among which the command's options may stand anywhere. If it is not ok,
// the command has ended with that status.
func (c *command) parse(args []string, runsPrograms bool) (status int, ok bool) {
	if at := slices.Index(args, "--"); at >= 0 && runsPrograms {
		args, c.programArgs = args[:at], args[at+1:]
	}
	rest, err := c.takeOptions(args)
	if errors.Is(err, flag.ErrHelp) {
		return help([]string{c.Name()}), false
	} else if err != nil {
		return c.misused("%v", err), false
	}
	c.Invocation, c.env, err = gocmd.Parse("build", rest)
	if _, ok := errors.AsType[gocmd.UsageError](err); ok {
		return c.misused("%v", err), false
	} else if err != nil {
		fmt.Fprintln(os.Stderr, "parc:", err)
		return failure, false
	}
	return success, true
}

// takeOptions sets the options that the arguments name, and returns the other arguments. A flag or a
// package pattern after an option means that its value was forgotten.
func (c *command) takeOptions(args []string) (rest []string, err error) {
	for i := 0; i < len(args); i++ {
		name, value, hasValue := strings.Cut(strings.TrimPrefix(strings.TrimPrefix(args[i], "-"), "-"), "=")
		option := c.Lookup(name)
		if strings.HasPrefix(args[i], "-") && (name == "h" || name == "help") {
			return nil, flag.ErrHelp
		}
		if option == nil || !strings.HasPrefix(args[i], "-") {
			rest = append(rest, args[i])
			continue
		}
		switch _, isBool := option.Value.(interface{ IsBoolFlag() bool }); {
		case hasValue:
		case isBool:
			value = "true"
		case i+1 < len(args) && !strings.HasPrefix(args[i+1], "-") && !strings.HasSuffix(args[i+1], "..."):
			i++
			value = args[i]
		}
		if err := c.Set(name, value); errors.Is(err, errNoPlace) {
			return nil, fmt.Errorf("-%s needs a place: the name of a file or a folder", name)
		} else if err != nil {
			return nil, fmt.Errorf("-%s cannot be %q: %w", name, value, err)
		}
	}
	return rest, nil
}

func (c *command) misused(format string, args ...any) int {
	fmt.Fprintf(os.Stderr, "parc %[1]s: %[2]s\nRun 'parc help %[1]s' for usage.\n", c.Name(), fmt.Sprintf(format, args...))
	return wrongUsage
}
