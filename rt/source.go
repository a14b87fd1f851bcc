package rt

import "embed"

// Source holds this package's files, so that parc can add them to a build. This one is left out.
//
//go:embed ahead.go claims.go config.go counting.go doc.go failure.go group.go loop.go poll.go poll_race.go region.go roots.go sched.go site.go span.go spans.go stats.go track.go
var Source embed.FS
