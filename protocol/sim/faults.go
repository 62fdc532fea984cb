package sim

import "time"

// planFaults spreads the restarts and partitions over the time of publishing.
func (w *world) planFaults() {
	span := time.Duration(w.Values)*w.Interval + redial*w.MaxDelay
	during := func(begin func() (end func())) {
		w.expect(w.Start+w.between(0, span), func() {
			w.expect(w.agenda.now+w.between(0, span/2), begin())
		})
	}
	for range w.Restarts {
		during(w.crash)
	}
	for range w.Partitions {
		during(w.partition)
	}
}

func (w *world) crash() (restart func()) {
	n := w.nodes[w.random.IntN(len(w.nodes))]
	n.down++
	for _, e := range n.ends {
		w.disconnect(e)
	}
	w.count(n)
	n.log.loseUnsynced()
	w.boot(n)
	return func() {
		n.down--
		for _, e := range n.ends {
			w.connect(e)
		}
	}
}

// partition cuts the nodes nearest to a random one off from the rest.
func (w *world) partition() (heal func()) {
	size, region := 1+w.random.IntN(len(w.nodes)/2), []*node{w.nodes[w.random.IntN(len(w.nodes))]}
	inside := map[*node]bool{region[0]: true}
	var cut []*end
	for i := 0; i < len(region); i++ {
		for _, e := range region[i].ends {
			switch far := e.far.node; {
			case inside[far]:
			case len(region) < size:
				inside[far], region = true, append(region, far)
			default:
				e.cuts++
				cut = append(cut, e)
				w.disconnect(e)
			}
		}
	}
	return func() {
		for _, e := range cut {
			e.cuts--
			w.connect(e)
		}
	}
}
