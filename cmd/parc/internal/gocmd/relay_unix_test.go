//go:build unix

package gocmd

import (
	"bufio"
	"os"
	"os/exec"
	"os/signal"
	"syscall"
	"testing"
	"time"
)

// startWithFakeGo starts parc in a process group of its own, with script in
// place of every go command but env. The script prints to descriptor 3, and the
// returned function checks its next line ("" for the end of output).
func startWithFakeGo(t *testing.T, verb, script string) (*exec.Cmd, func(want string)) {
	t.Helper()
	if signal.Ignored(syscall.SIGINT) || signal.Ignored(syscall.SIGHUP) {
		t.Skip("the test was started with signals ignored")
	}
	dir := writeTree(t, map[string]string{"go": "#!/bin/sh\n[ $1 = env ] && exec echo {}\n" + script})
	reader, writer, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer writer.Close()
	cmd := parc(t, dir, rewritten, verb)
	cmd.Env = append(cmd.Env, "PATH="+dir+":"+os.Getenv("PATH"))
	cmd.ExtraFiles = []*os.File{writer}
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if cmd.ProcessState == nil {
			syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL)
			cmd.Wait()
		}
		reader.Close()
	})
	reader.SetReadDeadline(time.Now().Add(30 * time.Second))
	lines := bufio.NewScanner(reader)
	return cmd, func(want string) {
		t.Helper()
		if lines.Scan(); lines.Text() != want {
			t.Fatalf("go printed %q, want %q", lines.Text(), want)
		}
	}
}

// idle is the end of a script that waits for signals.
const idle = `
echo ready >&3
while :; do sleep 0.01 & wait; done`

func expectStatus(t *testing.T, cmd *exec.Cmd, want int) {
	t.Helper()
	if err := cmd.Wait(); cmd.ProcessState.ExitCode() != want {
		t.Errorf("got %v, want status %d", err, want)
	}
}

func TestSignalsArriveOnce(t *testing.T) {
	cmd, expectLine := startWithFakeGo(t, "build", `for s in INT QUIT HUP; do trap "echo $s >&3" $s; done`+idle)
	expectLine("ready")
	for name, sig := range map[string]syscall.Signal{"INT": syscall.SIGINT, "QUIT": syscall.SIGQUIT, "HUP": syscall.SIGHUP} {
		cmd.Process.Signal(sig)
		expectLine(name)
	}
	syscall.Kill(-cmd.Process.Pid, syscall.SIGINT) // as Ctrl-C does
	expectLine("INT")
	time.Sleep(300 * time.Millisecond) // time for a duplicate to show
	cmd.Process.Signal(syscall.SIGTERM)
	expectLine("")
	expectStatus(t, cmd, 128+int(syscall.SIGTERM))
}

func TestInterruptedVetStartsNoTest(t *testing.T) {
	cmd, expectLine := startWithFakeGo(t, "test", `trap "exit 1" INT; echo $1 >&3`+idle)
	expectLine("vet")
	expectLine("ready")
	cmd.Process.Signal(syscall.SIGINT)
	expectLine("")
	expectStatus(t, cmd, 128+int(syscall.SIGINT))
}
