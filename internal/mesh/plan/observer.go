package plan

// An Observer is told what is made of a [Description]. Any field may be nil.
type Observer struct {
	// Note and Warn take a line each, which may quote a user's file.
	Note, Warn func(line string)
	// Busy is told of work that has no steps, and Progress of work that has.
	Busy     func(what string) (finish func())
	Progress func(what string) (step func(done, total int), finish func())
	// Searched takes the layout that a search for zones chose, and what it was asked.
	Searched func(layout Layout, tuning Tuning, withstand int)
}

func (o Observer) remark(notes, warnings []string) {
	tell := func(hear func(string), lines []string) {
		for i := 0; hear != nil && i < len(lines); i++ {
			hear(lines[i])
		}
	}
	tell(o.Note, notes)
	tell(o.Warn, warnings)
}

func (o Observer) busy(what string) (finish func()) {
	if o.Busy == nil {
		return func() {}
	}
	return o.Busy(what)
}

func (o Observer) progress(what string) (step func(done, total int), finish func()) {
	if o.Progress == nil {
		return func(int, int) {}, func() {}
	}
	return o.Progress(what)
}
