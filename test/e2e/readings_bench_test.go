package e2e

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"syscall"
	"testing"
	"time"

	"github.com/zonecast/zonecast/internal/rig"
)

const benchColumns = 10

// BenchmarkReadings times pub --csv into a 3×3 mesh, and sub --format csv out of
// its far corner, as whole processes. A longer file shows whether memory grows.
func BenchmarkReadings(b *testing.B) {
	for _, rows := range []int{50_000, 200_000} {
		b.Run(fmt.Sprint(rows, "rows"), func(b *testing.B) {
			path := filepath.Join(b.TempDir(), "table.csv")
			writeTable(b, path, rows)
			for b.Loop() {
				m := rig.Up(b, "--size", "3", "--rate", "1000000", "--history", fmt.Sprint(rows))
				measure(b, m, "pub", rows, io.Discard, "--node", "1,1", "--csv", path)
				m.Do("sub", "--node", "3,3", "--from", fmt.Sprint(rows), "--count", "1")
				var lines lineCounter
				measure(b, m, "sub", rows, &lines, "--node", "3,3", "--all", "--count", fmt.Sprint(rows), "--format", "csv")
				rig.Check(b, rig.Unless(int(lines) == 1+rows*benchColumns, "sub printed %d lines", lines))
				m.Do("down")
			}
		})
	}
}

func writeTable(b *testing.B, path string, rows int) {
	file, err := os.Create(path)
	rig.Check(b, err)
	out := bufio.NewWriter(file)
	fmt.Fprint(out, "time")
	for column := range benchColumns {
		fmt.Fprintf(out, ",probe%d [Cel]", column)
	}
	for row := range rows {
		fmt.Fprint(out, "\n", time.Unix(1_700_000_000+int64(row), 0).UTC().Format(time.RFC3339))
		for column := range benchColumns {
			fmt.Fprintf(out, ",%.2f", float64((row*7+column*131)%4000)/100)
		}
	}
	rig.Check(b, out.Flush(), file.Close())
}

func measure(b *testing.B, m *rig.Mesh, name string, rows int, stdout io.Writer, args ...string) {
	command := exec.Command(rig.Binary, append([]string{name, "--dir", m.Dir}, args...)...)
	command.Stdout, command.Stderr = stdout, os.Stderr
	start := time.Now()
	rig.Check(b, command.Run())
	b.ReportMetric(float64(rows*benchColumns)/time.Since(start).Seconds(), name+"-readings/s")
	peak := float64(command.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) / 1024
	if runtime.GOOS == "darwin" { // which counts in bytes
		peak /= 1024
	}
	b.ReportMetric(peak, name+"-MiB")
}

type lineCounter int

func (c *lineCounter) Write(p []byte) (int, error) {
	*c += lineCounter(bytes.Count(p, []byte("\n")))
	return len(p), nil
}
