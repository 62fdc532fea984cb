package wire_test

import (
	"bytes"
	"reflect"
	"testing"

	"github.com/zonecast/zonecast/wire"
)

func TestTheRecordsOfFeaturesKeepTheirMeaning(t *testing.T) {
	want := []wire.Record{
		{Kind: wire.Grant, Source: 9, Slots: 200, Bytes: 4096},
		{Kind: wire.Return, Source: 9},
		{Kind: wire.Again, Source: 9, Seq: 3},
		{Kind: wire.Want, Source: 9, Lane: 5, Hops: 2},
	}
	frame := fixture(t, "features-records.hex")
	if got, err := decode(wire.Body(frame)); err != nil || !reflect.DeepEqual(got, want) || !bytes.Equal(encode(want), frame) {
		t.Errorf("read %+v, %v; wrote %x", got, err, encode(want))
	}
}

func TestAReportOfACutKeepsItsMeaning(t *testing.T) {
	want, body := []wire.Record{{Kind: wire.Cut, Source: 9, Lane: 5, Hops: 2}}, []byte{0x0a, 9, 5, 2}
	if got, err := decode(body); err != nil || !reflect.DeepEqual(got, want) || !bytes.Equal(wire.Body(encode(want)), body) {
		t.Errorf("read %+v, %v; wrote %x", got, err, encode(want))
	}
}

func TestOnlyAMarkedHelloHasFeatures(t *testing.T) {
	var hello wire.Hello
	body := wire.Body(hello.FrameWith(wire.Credit | wire.Detours))
	if err := hello.Check(body); err != nil || !bytes.HasSuffix(body, []byte("feat\x03")) || wire.FeaturesOf(body) != 3 {
		t.Errorf("%x has features %d: %v", body, wire.FeaturesOf(body), err)
	}
	plain := wire.Body(hello.Frame())
	for _, other := range [][]byte{nil, plain, body[:len(body)-1], append(plain, "extension"...)} {
		if wire.FeaturesOf(other) != 0 {
			t.Errorf("%x has features", other)
		}
	}
}
