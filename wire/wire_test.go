package wire_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"os"
	"reflect"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/zonecast/zonecast/wire"
	"github.com/zonecast/zonecast/zones"
)

func unhex(t testing.TB, text string) []byte {
	t.Helper()
	data, err := hex.DecodeString(strings.Join(strings.Fields(text), ""))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func fixture(t testing.TB, name string) []byte {
	t.Helper()
	text, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return unhex(t, string(text))
}

func encode(records []wire.Record) []byte {
	var w wire.Writer
	w.Begin(nil)
	for _, r := range records {
		w.Record(&r)
	}
	return w.End()
}

// decode keeps only the fields that each record's kind uses.
func decode(body []byte) (records []wire.Record, err error) {
	reader := wire.NewReader(body)
	for reader.Next() {
		r := reader.Record
		records = append(records, map[wire.Kind]wire.Record{
			wire.Value: {Kind: r.Kind, Source: r.Source, Seq: r.Seq, Value: append([]byte(nil), r.Value...)},
			wire.Auth:  {Kind: r.Kind, Source: r.Source, Seq: r.Seq, Ticket: r.Ticket, Zones: append([]byte(nil), r.Zones...)},
			wire.Have:  {Kind: r.Kind, Source: r.Source, Seq: r.Seq, Floor: r.Floor},
			wire.Floor: {Kind: r.Kind, Source: r.Source, Floor: r.Floor, Zones: append([]byte(nil), r.Zones...)},
			wire.Ready: {Kind: r.Kind},

			wire.Grant:  {Kind: r.Kind, Source: r.Source, Slots: r.Slots, Bytes: r.Bytes},
			wire.Return: {Kind: r.Kind, Source: r.Source},
			wire.Again:  {Kind: r.Kind, Source: r.Source, Seq: r.Seq},
			wire.Sure:   {Kind: r.Kind, Source: r.Source, Seq: r.Seq},
			wire.Holds:  {Kind: r.Kind, Source: r.Source, Seq: r.Seq},
			wire.Want:   {Kind: r.Kind, Source: r.Source, Lane: r.Lane, Hops: r.Hops},
			wire.Cut:    {Kind: r.Kind, Source: r.Source, Lane: r.Lane, Hops: r.Hops},
		}[r.Kind])
	}
	return records, reader.Err()
}

func TestVersion1FramesKeepTheirMeaning(t *testing.T) {
	want := []wire.Record{
		{Kind: wire.Value, Source: 9, Seq: 1, Value: []byte("21.5")},
		{Kind: wire.Value, Source: 9, Seq: 2, Value: []byte("ok")},
		{Kind: wire.Auth, Source: 300, Seq: 7, Zones: []byte{5, 1}, Ticket: wire.TicketFor([]byte("hi"))},
		{Kind: wire.Auth, Source: 300, Seq: 8, Zones: []byte{5, 1}, Ticket: wire.TicketFor(bytes.Repeat([]byte("a"), 33))},
		{Kind: wire.Auth, Source: 300, Seq: 9, Zones: []byte{2}, Ticket: wire.AnyTicket()},
		{Kind: wire.Have, Source: 9, Seq: 3, Floor: 1},
		{Kind: wire.Floor, Source: 0, Floor: 128, Zones: []byte{0xff}},
		{Kind: wire.Ready},
	}
	frame := fixture(t, "v1-records.hex")
	body, err := wire.ReadFrame(bytes.NewReader(frame), nil)
	got, decodeErr := decode(body)
	if err != nil || decodeErr != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("read %+v, %v, %v", got, err, decodeErr)
	}
	if !bytes.Equal(encode(want), frame) {
		t.Errorf("wrote %x", encode(want))
	}
}

func TestAHelloSaysWhyItIsRefused(t *testing.T) {
	ours := wire.Hello{Mesh: [16]byte{0: 0xaa, 15: 0xbb}, Epoch: 2, Parameters: [32]byte{0: 0xcc, 31: 0xdd}}
	frame := fixture(t, "v1-hello.hex")
	if !bytes.Equal(ours.Frame(), frame) || ours.Check(append(wire.Body(frame), "extension"...)) != nil {
		t.Errorf("version 1 hello is now %x", ours.Frame())
	}
	for at, reason := range map[int]string{0: "wire version 2", 1: "another mesh", 24: "epoch 3", 25: "parameters differ"} {
		body := bytes.Clone(wire.Body(frame))
		body[at]++
		if err := ours.Check(body); err == nil || !strings.Contains(err.Error(), reason) {
			t.Errorf("byte %d changed: got %v, want %q", at, err, reason)
		}
	}
	for size := range len(wire.Body(frame)) {
		if err := ours.Check(wire.Body(frame)[:size]); !errors.Is(err, wire.ErrMalformed) {
			t.Errorf("cut to %d bytes: %v", size, err)
		}
	}
}

func TestRecordsSurviveTheWire(t *testing.T) {
	some := func(t *rapid.T, most int) []byte {
		return append([]byte(nil), rapid.SliceOfN(rapid.ByteMax(1), 0, most).Draw(t, "bytes")...)
	}
	record := rapid.Custom(func(t *rapid.T) wire.Record {
		source := rapid.SampledFrom([]zones.Node{0, zones.MaxNodes - 1}).Draw(t, "source")
		seq := rapid.SampledFrom([]uint64{1, 2, 3, wire.MaxSeq}).Draw(t, "seq")
		return rapid.SampledFrom([]wire.Record{
			{Kind: wire.Value, Source: source, Seq: seq, Value: some(t, 200)},
			{Kind: wire.Auth, Source: source, Seq: seq, Zones: some(t, 1), Ticket: wire.TicketFor(some(t, 40))},
			{Kind: wire.Auth, Source: source, Seq: seq, Zones: some(t, 1), Ticket: wire.AnyTicket()},
			{Kind: wire.Have, Source: source, Seq: seq, Floor: min(seq, 2)},
			{Kind: wire.Floor, Source: source, Floor: seq, Zones: some(t, 3)},
			{Kind: wire.Ready},
			{Kind: wire.Auth, Source: source, Seq: seq, Zones: append(make([]byte, 128), some(t, 1)...), Ticket: wire.AnyTicket()},
			{Kind: wire.Floor, Source: source, Floor: seq, Zones: append(make([]byte, 128), some(t, 1)...)},
			{Kind: wire.Grant, Source: source, Slots: 1, Bytes: 1 << 28},
			{Kind: wire.Want, Lane: zones.MaxDetours - 1, Hops: wire.MaxHops},
		}).Draw(t, "record")
	})
	for seed := range 500 {
		want := rapid.SliceOfN(record, 1, 40).Example(seed)
		if got, err := decode(wire.Body(encode(want))); err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("seed %d: %v\n got %+v\nwant %+v", seed, err, got, want)
		}
	}
}

func TestALongValueAndItsDigestHaveDifferentTickets(t *testing.T) {
	long := bytes.Repeat([]byte("a"), 33)
	digest := sha256.Sum256(long)
	if wire.TicketFor(long) == wire.TicketFor(digest[:]) || wire.TicketFor(nil) == wire.TicketFor([]byte{0}) {
		t.Error("two values share a ticket")
	}
}

func TestMalformedRecordsAreRefused(t *testing.T) {
	for name, body := range map[string]string{
		"unknown tag":       "0a",
		"a wide HAVE":       "43 00 01 01",
		"an empty grant":    "06 00 00 01",
		"too many hops":     "09 00 00 8001",
		"follows nothing":   "81 00",
		"follows a HAVE":    "03 00 01 01  83",
		"follows the other": "01 00 01 00  82 22",
		"follows last seq":  "01 00 ffffffffffffff0f 00  81 00",
		"seq 0":             "01 00 00 00",
		"seq too high":      "01 00 8080808080808010 00",
		"value cut short":   "01 00 01 05 6162",
		"unknown ticket":    "02 00 01 00 23" + strings.Repeat("00", 32),
		"floor above next":  "03 00 01 02",
		"too many zones":    "04 00 01 8101" + strings.Repeat("00", 129),
	} {
		if _, err := decode(unhex(t, body)); !errors.Is(err, wire.ErrMalformed) {
			t.Errorf("%s: %v", name, err)
		}
	}
	if _, err := wire.ReadFrame(bytes.NewReader(unhex(t, "00020001")), nil); !errors.Is(err, wire.ErrMalformed) {
		t.Errorf("a frame over the limit: %v", err)
	}
}

// FuzzFrame wants whatever is read to mean the same once written again.
func FuzzFrame(f *testing.F) {
	f.Add(fixture(f, "v1-records.hex"))
	f.Add(fixture(f, "v1-hello.hex"))
	f.Add(fixture(f, "features-records.hex"))
	f.Add(encode([]wire.Record{{Kind: wire.Sure, Source: 3, Seq: 9}, {Kind: wire.Holds, Source: 3, Seq: 9}}))
	f.Fuzz(func(t *testing.T, data []byte) {
		body, err := wire.ReadFrame(bytes.NewReader(data), nil)
		if err != nil {
			body = data
		}
		_ = wire.Hello{}.Check(body)
		records, _ := decode(body)
		if again, err := decode(wire.Body(encode(records))); err != nil || !reflect.DeepEqual(again, records) {
			t.Fatalf("%+v became %+v, %v", records, again, err)
		}
	})
}
