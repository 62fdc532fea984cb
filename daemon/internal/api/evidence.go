package api

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/judge/evidence"
)

// A Witness is a node as `suspects` and `evict` see it.
type Witness interface {
	Testify(ctx context.Context, questions evidence.Questions) (evidence.Testimony, error)
	SetEvicted(ctx context.Context, neighbour string, evicted bool) error
}

func routeEvidence(mux *http.ServeMux, node Witness) {
	testify := answering(func(w http.ResponseWriter, r *http.Request) (none evidence.Testimony, err error) {
		body, err := readBody(w, r, "request", maxBody)
		if err != nil {
			return none, err
		}
		var questions evidence.Questions
		if len(body) > 0 && json.Unmarshal(body, &questions) != nil {
			return none, Errorf(client.ErrInvalid, `the request is not some seqs for each source, such as {"1,1":[7,8]}`)
		} else if max(len(questions), questions.Count()) > evidence.MaxQuestions {
			return none, Errorf(client.ErrTooLarge, "a request may ask about %d values", evidence.MaxQuestions)
		}
		return node.Testify(r.Context(), questions)
	})
	mux.Handle("GET /v1/evidence", testify)
	mux.Handle("POST /v1/evidence", testify)
	for method, evicted := range map[string]bool{http.MethodPut: true, http.MethodDelete: false} {
		mux.HandleFunc(method+" /v1/evicted/{node}", func(w http.ResponseWriter, r *http.Request) {
			if err := node.SetEvicted(r.Context(), r.PathValue("node"), evicted); err != nil {
				refuse(w, err)
			}
		})
	}
}

// evidenceMetrics labels by neighbour. No name holds a character that needs an escape.
func evidenceMetrics(w io.Writer, s client.Status) {
	describe(w, "neighbours_disputed", "Neighbours, not evicted, that have sent what shows a lie at one end of the link.")
	disputed := 0
	for _, n := range s.Neighbours {
		if n.Evidence.Alarming() && !n.Evicted {
			disputed++
		}
	}
	fmt.Fprintf(w, "zonecast_neighbours_disputed %d\n", disputed)

	describe(w, "neighbour_evicted", "Whether the neighbour is refused.")
	for _, n := range s.Neighbours {
		fmt.Fprintf(w, "zonecast_neighbour_evicted{neighbour=\"%s\"} %d\n", n.Node, map[bool]int{true: 1}[n.Evicted])
	}
	series := func(name, help string, kinds []string, counts func(client.Evidence) []uint64) {
		describe(w, name, help)
		for _, n := range s.Neighbours {
			for i, count := range counts(n.Evidence) {
				fmt.Fprintf(w, "zonecast_%s{neighbour=\"%s\",kind=\"%s\"} %d\n", name, n.Node, kinds[i], count)
			}
		}
	}
	series("evidence_total", "What the neighbour has sent in this epoch that a mesh with no liar never shows.",
		[]string{"conflicting_value", "conflicting_auth", "false_claim", "malformed", "overrun"},
		func(e client.Evidence) []uint64 {
			return []uint64{e.ConflictingValues, e.ConflictingAuths, e.FalseClaims, e.Malformed, e.Overruns}
		})
	series("sources_waiting", "Sources in which the neighbour has long claimed to be ahead of the node.",
		[]string{"offer", "floor"}, func(e client.Evidence) []uint64 { return []uint64{e.Waiting, e.Floors} })
}
