package main

import (
	"maps"
	"slices"

	"github.com/parc/parc/cmd/parc/internal/generate"
	"github.com/parc/parc/cmd/parc/internal/gocmd"
	"github.com/parc/parc/frontend"
)

// list is listOriginals for packages that are to be analysed.
func list(inv *gocmd.Invocation, env gocmd.Env, config frontend.Config) (inputs *frontend.Inputs, remove func(), err error) {
	if err := checkRelease(env.GOVERSION); err != nil {
		return nil, func() {}, err
	}
	return listOriginals(inv, env, config)
}

// listOriginals finds the packages of a go command as they are without the output of parc generate, which
// may be stale, and adds to inv.Originals what it takes to build them so. Even after an error the caller
// must call remove, once it is done with the inputs.
func listOriginals(inv *gocmd.Invocation, env gocmd.Env, config frontend.Config) (inputs *frontend.Inputs, remove func(), err error) {
	config.Dir, config.Patterns = inv.Dir, inv.Patterns
	config.GOARCH, config.GOAMD64, config.GOVERSION = env.GOARCH, env.GOAMD64, env.GOVERSION
	config.Trimpath, config.TunesInlining = inv.Trimpath, inv.TunesInlining
	config.Library = slices.Contains([]string{"plugin", "shared", "c-shared", "c-archive"}, inv.BuildMode)
	for { // since an original may import packages that have output too
		if config.Overlay, err = inv.Overlaid(); err != nil {
			return nil, func() {}, err
		}
		if config.Flags, remove = inv.LoadFlags, func() {}; len(inv.Originals) > 0 {
			var overlay string
			if overlay, remove, err = inv.Lay(nil); err != nil {
				return nil, func() {}, err
			}
			config.Flags = append(slices.Clip(config.Flags), "-overlay="+overlay)
		}
		inputs, err = frontend.List(config)
		more := generate.Originals(inputs.OwnFolders(), config.Overlay)
		if len(more) == 0 {
			return inputs, remove, err
		}
		remove()
		if inv.Originals == nil {
			inv.Originals = map[string][]byte{}
		}
		maps.Copy(inv.Originals, more)
	}
}
