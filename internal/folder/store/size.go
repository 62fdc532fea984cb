package store

// MaxSize is the most that a store's files take on disk.
func MaxSize(sources, history, stride, maxBatch, maxValue int) int64 {
	const (
		perValue  = headerSize + sumSize + 21 + 17 + 3 // alone in a block, with a mark and a receipt
		diskBlock = 4096
	)
	span := max(stride, minSpan)
	// Values go by strides, and a segment when all of its values have.
	kept := int64(history + stride + span)
	files := kept/int64(span) + 2 + int64(maxRuns(history))
	// The node's own segments may each end with one more commit, and go one
	// commit late. Any other goes just after its successor is written.
	values := int64(sources)*kept + 3*int64(maxBatch) + int64(span)
	return values*int64(maxValue+perValue) + int64(sources)*files*(diskBlock+2*perValue) + journalSize + 4*diskBlock
}
