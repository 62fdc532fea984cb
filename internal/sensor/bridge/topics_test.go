package bridge

import (
	"sync"
	"testing"

	"github.com/zonecast/zonecast/zones"
)

func TestOnlyTheBridgesOwnTopicsCountAsOutput(t *testing.T) {
	torus, err := zones.NewTorus(zones.Size{Rows: 4, Columns: 4}, nil)
	if err != nil {
		t.Fatal(err)
	}
	roster, err := zones.NewRoster([]string{"0,1", "gaps", "roof"})
	if err != nil {
		t.Fatal(err)
	}
	sent := &sync.Map{}
	topics{"zc", roster, false, false, sent}.sending("joined")
	for own, cases := range map[topics]map[string]bool{
		{"a/b", torus, true, false, sent}:  {"a/b/3/4": true, "a/b/.gaps": true, "a/b/3,4": false, "a/b/5/1": false, "a/b/03/4": false, "a/bc/3/4": false, "a/b/kitchen": false},
		{"zc", roster, false, false, sent}: {"zc/roof": true, "zc/joined": true, "zc/joined/wind": false, "zc/0,1": true, "zc/0/1": false, "zc/roof/wind": false},
		{"zc", torus, true, true, sent}:    {"zc/3/4": true, "zc/3/4/roof/wind": true, "zc/3/roof": false, "zc/kitchen": false},
		{"", torus, true, false, sent}:     {"/3/4": false},
	} {
		for topic, want := range cases {
			if own.isOutput(topic) != want {
				t.Errorf("under %q, %q: want %v", own.prefix, topic, want)
			}
		}
	}
}

func TestFiltersMatchAsABrokersDo(t *testing.T) {
	for filter, cases := range map[string]map[string]bool{
		"a/#":          {"a": true, "a/b/c": true, "ab": false},
		"a/+":          {"a/b": true, "a/": true, "a": false, "a/b/c": false},
		"+/+":          {"/a": true, "a": false},
		"$share/g/a/+": {"a/b": true, "g/a/b": false},
	} {
		for topic, want := range cases {
			if matches(filter, topic) != want {
				t.Errorf("%q and %q: want %v", filter, topic, want)
			}
		}
	}
}
