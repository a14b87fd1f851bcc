package rt

import (
	"os"
	"runtime"
	"sync"
	"time"
)

// config is read from the environment when the first region is due.
var config struct {
	once  sync.Once
	epoch time.Time
	settings
}

type settings struct {
	stress bool
	seed   uint64
	stats  string
}

func configure() {
	config.once.Do(func() {
		config.epoch, config.stats = time.Now(), os.Getenv("PAR_STATS")
		for _, c := range os.Getenv("PAR_STRESS") {
			config.stress, config.seed = true, config.seed*0x100000001b3+uint64(c)
		}
		if name := os.Getenv("PARC_STUDY_RECORDING"); name != "" {
			recordTo(name)
		}
	})
}

// stressedTasks is how many tasks of each site PAR_STRESS hands out one by one.
const stressedTasks = 1000

// mix returns random bits that depend only on the seed and on a task.
func mix(site uint32, task int) uint64 {
	x := config.seed<<44 ^ config.seed + uint64(site)<<24 + uint64(task)
	for range 3 {
		x = (x ^ x>>31) * 0x9e3779b97f4a7c15
	}
	return x
}

// delay holds a stressed task up.
func delay(site uint32, task int) {
	x := mix(site, task)
	if x>>61 == 0 {
		time.Sleep(time.Duration(x>>32%200) * time.Microsecond)
		return
	}
	for until := now() + time.Duration(x>>32%40)*time.Microsecond; now() < until; {
		runtime.Gosched()
	}
}
