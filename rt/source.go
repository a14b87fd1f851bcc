package rt

import "embed"

// Source holds this package's files, so that parc can add them to a build. This one and
// simulate.go are left out.
//
//go:embed ahead.go batch.go claims.go config.go contest.go counting.go dispatch.go doc.go dynamic.go failure.go goroutine.go group.go history.go inspect.go loop.go machine.go parent.go paths.go pick.go poll.go poll_race.go protect.go record.go region.go roots.go sched.go site.go sizing.go span.go spans.go speculate.go stats.go track.go tx.go worker.go worklist.go
var Source embed.FS
