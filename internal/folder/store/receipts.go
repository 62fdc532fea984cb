package store

const maxReceipts = 4096

// A Key identifies a batch, so that a publisher can safely send it again.
type Key [16]byte

type receipt struct {
	key   Key
	first uint64
}

// receipts remembers the newest keys. They are stored with their values, so
// they outlive a restart.
type receipts struct {
	first map[Key]uint64
	order []Key
}

func (r *receipts) add(newest receipt) {
	if r.first == nil {
		r.first = map[Key]uint64{}
	}
	if len(r.order) == maxReceipts {
		delete(r.first, r.order[0])
		r.order = r.order[1:]
	}
	r.first[newest.key], r.order = newest.first, append(r.order, newest.key)
}

// Receipt returns the first seq of the batch that was stored under key. It forgets
// one from before the node's seqs jumped, as no other node may ever have taken that.
func (s *Store) Receipt(key Key) (first uint64, found bool) {
	first, found = s.receipts.first[key]
	return first, found && first >= s.stream(s.meta.Node).jumped
}
