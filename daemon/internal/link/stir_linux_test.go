package link

import (
	"testing"

	"golang.org/x/sys/unix"
)

func TestWhatCountsAsLifeBeneathTheSocket(t *testing.T) {
	type info = unix.TCPInfo
	for name, c := range map[string]struct {
		before, now info
		alive       bool
		rate        uint64
	}{
		"nothing known":                 {},
		"data out of order":             {info{Data_segs_in: 7}, info{Data_segs_in: 8}, true, 0},
		"a backlog that shrinks":        {info{Bytes_sent: 3000, Notsent_bytes: 9000}, info{Bytes_sent: 4500, Bytes_acked: 4500, Delivered: 3}, true, 0},
		"a radio that is full":          {now: info{Bytes_sent: 30_000, Last_ack_recv: 20_000}, alive: true},
		"and that the kernel overrates": {now: info{Bytes_sent: 20_345, Delivery_rate: 144_800_000, Last_ack_recv: 8000}, alive: true},
		"a radio that has gone":         {now: info{Bytes_sent: 30_000, Last_ack_recv: 26_000}},
		"a fast link that has gone":     {now: info{Bytes_sent: 250_000, Last_ack_recv: 300}, rate: 2_000_000},
		"a frozen process":              {info{Bytes_sent: 100, Bytes_acked: 66}, info{Bytes_sent: 134, Bytes_acked: 135, Delivered: 2}, false, 0},
		"and its full buffer":           {info{Bytes_sent: 9, Bytes_acked: 9, Notsent_bytes: 9000}, info{Bytes_sent: 9, Bytes_acked: 9, Notsent_bytes: 9000}, false, 0},
	} {
		if stirred(&c.before, &c.now, c.rate) != c.alive {
			t.Errorf("%s: alive is %v", name, !c.alive)
		}
	}
}
