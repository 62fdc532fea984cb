package bridge

import (
	"strings"
	"time"

	"github.com/zonecast/zonecast/internal/sensor/senml"
)

// pack makes a reading of a message. One that is a pack already keeps its names.
func (m arrival) pack() []byte {
	if senml.IsPack(m.Payload()) {
		return senml.Stamp(m.Payload(), m.at)
	}
	name := senml.Name(m.Topic())
	reading := senml.Measured(name, "", m.at, m.Payload())
	reading.Label = senml.Label(m.Topic(), name)
	return senml.AppendPack(nil, reading)
}

// byName returns a message for each reading of a pack, under its source's topic.
// A valid name holds no wildcard, nor anything else that a topic may not.
func byName(topic string, pack []byte, bare bool) (messages []message) {
	for _, reading := range senml.Parse(nil, pack, time.Time{}) {
		m := message{topic + "/" + strings.TrimPrefix(reading.Name, "/"), []byte(reading.Value)}
		if !bare {
			m.payload = senml.AppendPack(nil, reading)
		}
		messages = append(messages, m)
	}
	return messages
}
