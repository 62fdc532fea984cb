package bridge

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/sys/durable"
	"github.com/zonecast/zonecast/internal/sys/format"
)

const cursorVersion = 1

// A cursorFile records which values the broker has acknowledged.
type cursorFile struct {
	Version int `json:"version"`
	client.Cursor
}

// readCursor returns nil if there is no file.
func readCursor(path string) (*client.Cursor, error) {
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	if err := format.CheckJSON(path, data, cursorVersion); err != nil {
		return nil, err
	}
	var file cursorFile
	if json.Unmarshal(data, &file) != nil || file.Version != cursorVersion || file.Mesh == "" || file.Next == nil {
		return nil, fmt.Errorf("%s is not a cursor: %s", path, startAfresh)
	}
	return &file.Cursor, nil
}

const startAfresh = "move the file away, and give --all to send every value still kept"

func writeCursor(path string, cursor client.Cursor) error {
	data, err := json.Marshal(cursorFile{cursorVersion, cursor})
	if err == nil {
		err = durable.WriteFile(path, append(data, '\n'), 0o600)
	}
	if err != nil {
		return fmt.Errorf("saving the cursor: %w: make room, or give another --cursor", err)
	}
	return nil
}
