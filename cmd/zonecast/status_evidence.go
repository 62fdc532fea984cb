package main

import (
	"fmt"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/judge/evidence"
)

func notesOnEvidence(s client.Status) (notes []string) {
	for _, link := range s.Neighbours {
		if link.Evidence.Alarming() && !link.Evicted {
			notes = append(notes, fmt.Sprintf("%s has sent %s: run `zonecast suspects`", link.Node, evidence.Describe(link.Evidence)))
		}
	}
	return notes
}
