package wire_test

import (
	"fmt"

	"github.com/zonecast/zonecast/wire"
)

func Example() {
	var w wire.Writer
	w.Begin(nil)
	w.Value(9, 1, []byte("21.5"))
	w.Value(9, 2, []byte("21.6"))
	frame := w.End()

	records := wire.NewReader(wire.Body(frame))
	for records.Next() {
		r := records.Record
		fmt.Printf("value %d of node %d is %s\n", r.Seq, r.Source, r.Value)
	}
	fmt.Println(len(frame), "bytes, error:", records.Err())
	// Output:
	// value 1 of node 9 is 21.5
	// value 2 of node 9 is 21.6
	// 18 bytes, error: <nil>
}
