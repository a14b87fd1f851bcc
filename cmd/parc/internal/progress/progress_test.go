package progress

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestLineAppearsOnlyAfterItsDelay(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for took, want := range map[time.Duration]string{
			1900 * time.Millisecond: "",
			2100 * time.Millisecond: "\rparc: analysing 3 of 9 (2 s)\x1b[K\r\x1b[K",
		} {
			var out strings.Builder
			l := startOn(&out, 2*time.Second)
			l.Set("analysing %d of %d", 3, 9)
			time.Sleep(took)
			l.Stop()
			if time.Sleep(time.Second); out.String() != want {
				t.Errorf("after %v: got %q, want %q", took, out.String(), want)
			}
		}
	})
}
