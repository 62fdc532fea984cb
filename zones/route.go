package zones

// A Route once told which authorisations could be held back.
//
// Deprecated: every authorisation is now passed on at once.
type Route func(source, from, to Node) (needed func(Zone) bool)
