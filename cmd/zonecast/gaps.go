package main

// A skipsReport counts the values lost to gaps, and those of them that were
// lost by nodes that had been away.
type skipsReport struct {
	Skipped     uint64 `json:"skipped"`
	SkippedAway uint64 `json:"skipped_away"`
}

// warn says why values were lost. A node cannot tell a liar's false floor from
// a true one, so where some were fooled that is a cause too.
func (s skipsReport) warn(fooled bool) {
	orLied := ""
	if fooled {
		orLied = ", unless a liar made the fooled nodes skip"
	}
	if s.SkippedAway > 0 {
		warn(counted(s.SkippedAway, "value") + " lost to gaps, as nodes were away for longer than the history lasts" +
			orLied + ": a larger --history covers a longer absence")
	}
	if behind := s.Skipped - s.SkippedAway; behind > 0 {
		warn(counted(behind, "value") + " lost to gaps, as the mesh could not keep up" +
			orLied + ": publish fewer or smaller values, or raise --history")
	}
}
