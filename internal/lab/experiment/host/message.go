package host

import (
	"time"

	"github.com/zonecast/zonecast/internal/lab/experiment/design"
	"github.com/zonecast/zonecast/internal/lab/experiment/live"
	"github.com/zonecast/zonecast/internal/lab/experiment/measure"
	"github.com/zonecast/zonecast/zones"
)

// Each message is a line of JSON. The agent's first begins with greeting, so
// that whatever a login script prints before it can be passed over.
const greeting = "zonecast agent 1 "

const (
	pingEvery = 10 * time.Second
	// lease is how long an agent outlives a connection that has gone silent.
	lease = 2 * time.Minute
)

type hello struct {
	Build string
	Cores int
	// Dir is where the agent keeps its nodes.
	Dir string
}

type verb string

const (
	tellTime verb = "time"
	reserve  verb = "reserve"
	open     verb = "open"
	link     verb = "link"
	play     verb = "play"
	poll     verb = "poll"
	finish   verb = "finish"
	shut     verb = "close"
	simulate verb = "simulate"
)

// A request has the fields that its verb needs.
type request struct {
	ID       uint64
	Do       verb
	Address  string               `json:",omitempty"`
	Ports    int                  `json:",omitempty"`
	Run      *design.Run          `json:",omitempty"`
	Folder   live.Folder          `json:",omitempty"`
	Binary   string               `json:",omitempty"`
	Origin   time.Duration        `json:",omitempty"`
	Unserved map[int][]zones.Node `json:",omitempty"`
}

type reply struct {
	ID          uint64
	Error       string               `json:",omitempty"`
	Clock       time.Duration        `json:",omitempty"`
	Port        int                  `json:",omitempty"`
	Progress    live.Progress        `json:",omitzero"`
	Observation *measure.Observation `json:",omitempty"`
	Result      *measure.Result      `json:",omitempty"`
}
