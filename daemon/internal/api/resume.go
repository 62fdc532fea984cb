package api

import (
	"context"
	"encoding/json"
	"net/http"
	"strconv"

	"github.com/zonecast/zonecast/client"
)

// A resumer can be told to number on without being sure of its last seq.
type resumer interface {
	Resume(ctx context.Context, at uint64) (client.Resumption, error)
}

func resuming(node resumer) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		resumption, err := resume(node, r)
		if err != nil {
			refuse(w, err)
			return
		}
		w.Header().Set("Content-Type", "application/json")
		_ = json.NewEncoder(w).Encode(resumption) // the caller has gone
	}
}

func resume(node resumer, r *http.Request) (client.Resumption, error) {
	query, err := parameters(r, "at")
	if err != nil {
		return client.Resumption{}, err
	}
	at, err := strconv.ParseUint(query.Get("at"), 10, 64)
	if err != nil && query.Has("at") {
		return client.Resumption{}, Errorf(client.ErrInvalid, "at must be a seq")
	}
	return node.Resume(r.Context(), at)
}
