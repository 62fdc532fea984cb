package bridge

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"fmt"
	"io"
	"os"

	paho "github.com/eclipse/paho.mqtt.golang"

	"github.com/zonecast/zonecast/internal/sys/durable"
)

// A broker queues nothing at QoS 0, so a state that changed while the bridge was away is
// left only as a retained message. The bridge therefore asks for those at every connection,
// and passes over each that repeats the last message that it published from that topic.

const (
	statesHeading = "zonecast states\x01" // and its version
	maxStates     = 1 << 16
)

type fingerprint [8]byte

func fingerprintOf(data []byte) fingerprint {
	sum := sha256.Sum256(data)
	return fingerprint(sum[:])
}

// states has each topic's last message. Its file is the heading, and then the fingerprints of a
// topic and its message in turn, which are overwritten in place so as to spare the disk.
type states struct {
	path   string
	topics map[fingerprint]state
}

type state struct {
	at      int64
	message fingerprint
}

const stateSize = 2 * len(fingerprint{})

func readStates(path string) (*states, error) {
	s := &states{path: path, topics: map[fingerprint]state{}}
	f, err := os.Open(path)
	if os.IsNotExist(err) {
		return s, durable.WriteFile(path, []byte(statesHeading), 0o600)
	} else if err != nil {
		return nil, err
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, int64(len(statesHeading)+maxStates*stateSize)))
	if err != nil || !bytes.HasPrefix(data, []byte(statesHeading)) {
		return nil, cmp.Or(err, fmt.Errorf("%s is damaged, or from a newer release: move it away", path))
	}
	for at := len(statesHeading); at+stateSize <= len(data); at += stateSize {
		s.topics[fingerprint(data[at:])] = state{int64(at), fingerprint(data[at+stateSize/2:])}
	}
	return s, nil
}

// news leaves out the retained messages that say nothing new. In a session that the broker
// has kept, one at QoS 1 does not: it came when it was published.
func (s *states) news(batch []arrival, resumed bool) (news []arrival) {
	latest := map[string]paho.Message{}
	for _, m := range batch {
		last, seen := s.topics[fingerprintOf([]byte(m.Topic()))]
		if earlier := latest[m.Topic()]; earlier != nil {
			last.message, seen = fingerprintOf(earlier.Payload()), true
		}
		repeat := seen && (last.message == fingerprintOf(m.Payload()) || resumed && m.Qos() > 0)
		if latest[m.Topic()] = m; !m.Retained() || !repeat {
			news = append(news, m)
		}
	}
	return news
}

// note is due once a batch is on the node's disk.
func (s *states) note(batch []arrival) error {
	f, err := os.OpenFile(s.path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	for _, m := range batch {
		topic, message := fingerprintOf([]byte(m.Topic())), fingerprintOf(m.Payload())
		last, seen := s.topics[topic]
		if !seen {
			last.at = int64(len(statesHeading) + len(s.topics)*stateSize)
		}
		if last.message != message && (seen || len(s.topics) < maxStates) {
			s.topics[topic] = state{last.at, message}
			_, failed := f.WriteAt(append(topic[:], message[:]...), last.at)
			err = cmp.Or(err, failed)
		}
	}
	return cmp.Or(err, f.Close())
}
