package byzantine

import "github.com/zonecast/zonecast/wire"

// A window is how far a liar may send ahead in one source's name. What it sends
// beyond that is thrown away, and gives it away.
type window struct{ slots, bytes int }

// Agreed returns the features in use on a link, as the correct node has them.
func (l *liar) Agreed(q int) wire.Features {
	if inner, knows := l.Endpoint.(interface{ Agreed(int) wire.Features }); knows {
		return inner.Agreed(q)
	}
	return 0
}

func (l *liar) firstWindow(q int) (w window) {
	if l.Agreed(q)&wire.Credit == 0 {
		return window{l.limits.Window, l.limits.WindowBytes}
	}
	w.slots, w.bytes = l.limits.Guaranteed()
	return w
}

// keep takes a Grant, for a liar that sends no Return: a window shrinks only
// once that has come.
func (w *window) keep(grant *wire.Record) {
	w.slots, w.bytes = max(w.slots, grant.Slots), max(w.bytes, grant.Bytes)
}
