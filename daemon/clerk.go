package daemon

import (
	"time"

	"golang.org/x/time/rate"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/judge/evidence"
)

// A clerk takes the witness's evidence to the disk and the log, and keeps the
// evictions. It works on the heartbeat, so no frame waits for it.
type clerk struct {
	*evidence.Witness
	folder  config.Folder
	evicted uint64 // a bit for each link
	beats   int

	saves  *rate.Limiter
	saved  uint64     // the witness's changes, when the last write began
	saving chan error // nil unless a write is under way
	err    error

	alerts []alert
}

type alert struct {
	logged client.Evidence
	at     time.Time
}
