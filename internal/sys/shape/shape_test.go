package shape

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"net"
	"slices"
	"testing"
	"time"

	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func shaped(tb testing.TB, link Link) (io.WriteCloser, *io.PipeReader) {
	tb.Helper()
	far, near := io.Pipe()
	w, err := link.Writer(near)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _, _ = far.Close(), w.Close() })
	return w, far
}

// A busy machine can only make bytes later, so these tests bound them from below.
func TestBytesArriveInOrderAndNeverEarly(t *testing.T) {
	sent := make([]byte, 3*maxBytes)
	_, _ = rand.NewChaCha8([32]byte{}).Read(sent)
	for link, least := range map[Link]time.Duration{
		{Delay: 20 * time.Millisecond}:                              40 * time.Millisecond, // the queue holds a third at a time
		{Delay: 5 * time.Millisecond, Jitter: 5 * time.Millisecond}: 0,
		{Delay: 10 * time.Millisecond, Rate: 80 * int64(len(sent))}: 110 * time.Millisecond,
	} {
		w, far := shaped(t, link)
		began := time.Now()
		go func() {
			for piece := range slices.Chunk(sent, 1000) {
				_, _ = w.Write(piece)
			}
		}()
		got := make([]byte, len(sent))
		_, err := io.ReadFull(far, got)
		if took := time.Since(began); err != nil || took < least || !bytes.Equal(got, sent) {
			t.Errorf("%+v: took %v, %v, whole: %v", link, took, err, bytes.Equal(got, sent))
		}
	}
}

func TestPacketsFollowTheRateAndSpreadOverTheJitter(t *testing.T) {
	start := time.Now().Add(time.Hour)
	s := writer{link: Link{Delay: time.Second, Jitter: time.Second / 2, Rate: 9600}, idleAt: start}
	var delays []time.Duration
	for i := range 1000 {
		p := s.schedule(5000)
		if left := start.Add(time.Duration(i+1) * packetTime); p.size != 120 || !s.idleAt.Equal(left) {
			t.Fatalf("packet %d has %d bytes, and leaves at %v", i, p.size, s.idleAt.Sub(start))
		}
		delays = append(delays, p.due.Sub(s.idleAt)/time.Millisecond)
	}
	if low, high := slices.Min(delays), slices.Max(delays); low < 500 || low > 600 || high < 1400 || high > 1500 {
		t.Errorf("the delays run from %d to %d ms", low, high)
	}
}

func TestAStalledReaderHoldsUpTheWriterUntilItIsClosed(t *testing.T) {
	w, _ := shaped(t, Link{Delay: time.Millisecond})
	if _, err := w.Write(make([]byte, maxBytes)); err != nil {
		t.Fatal(err)
	}
	time.AfterFunc(20*time.Millisecond, func() { _ = w.Close() })
	if n, err := w.Write(make([]byte, maxBytes)); !errors.Is(err, net.ErrClosed) || n > 3*maxPacket {
		t.Errorf("it took %d more bytes: %v", n, err)
	}
}

func TestLastWordsArrive(t *testing.T) {
	var far struct {
		bytes.Buffer
		io.Closer
	}
	far.Closer = io.NopCloser(nil)
	w, err := Link{Delay: 30 * time.Millisecond}.Writer(&far)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := w.Write([]byte("goodbye")); err != nil || w.Close() != nil || far.String() != "goodbye" {
		t.Errorf("%q arrived: %v", far.String(), err)
	}
}

func TestRates(t *testing.T) {
	for text, want := range map[string]int64{
		"9600": 9600, "9600bit": 9600, "250kbit": 250_000, "1.5Mbit": 1_500_000, " 56 kbit/s": 56_000, "1gbit": 1e9,
		"": 0, "0": 0, "-1kbit": 0, "kbit": 0, "56kbps": 0, "1e3": 0, "1.2.3bit": 0, "99999999999gbit": 0,
	} {
		if got, err := ParseRate(text); got != want || (err == nil) != (want > 0) {
			t.Errorf("%q: %d, %v", text, got, err)
		}
	}
}

// BenchmarkLateness reports how long after its delay a lone write arrives.
func BenchmarkLateness(b *testing.B) {
	link := Link{Delay: 10 * time.Millisecond}
	w, far := shaped(b, link)
	var late []time.Duration
	for b.Loop() {
		began := time.Now()
		_, _ = w.Write([]byte{0})
		_, _ = far.Read([]byte{0})
		late = append(late, time.Since(began)-link.Delay)
	}
	slices.Sort(late)
	b.ReportMetric(float64(late[len(late)/2].Microseconds()), "µs-late")
}
