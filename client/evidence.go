package client

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
)

// maxTestimony is far above what a correct node says, but one that lies is asked too.
const maxTestimony = 8 << 20

// Evidence counts what a node has seen from one neighbour in this epoch.
type Evidence struct {
	// ConflictingValues were offered for a seq at which the node accepted another.
	ConflictingValues uint64 `json:"conflicting_values"`
	// ConflictingAuths show only that a liar is near, as correct nodes pass them on.
	ConflictingAuths uint64 `json:"conflicting_auths"`
	// FalseClaims were to have values in the node's own name that it never published.
	FalseClaims uint64 `json:"false_claims"`
	Malformed   uint64 `json:"malformed"`
	// Overruns are records beyond the neighbour's window.
	Overruns uint64 `json:"overruns"`
	// Waiting and Floors count the sources for which the neighbour has long been
	// ahead, or has claimed a floor that the node has not reached. A correct
	// neighbour of a starved node does both.
	Waiting uint64 `json:"waiting"`
	Floors  uint64 `json:"floors"`
}

// Alarming reports that the neighbour or the node itself lies, or holds a lie.
func (e Evidence) Alarming() bool {
	return max(e.ConflictingValues, e.FalseClaims, e.Malformed, e.Overruns) > 0
}

// Testimony returns the node's evidence in full, as `zonecast suspects` reads
// it. It includes a digest of each of the given seqs that the node holds, by source.
func (c *Client) Testimony(ctx context.Context, seqs map[string][]uint64) (json.RawMessage, error) {
	body, _ := json.Marshal(seqs) // strings and numbers cannot fail
	response, err := c.do(ctx, http.MethodPost, "/v1/evidence", body)
	if err != nil {
		return nil, orTooOld(ctx, err)
	}
	defer response.Body.Close()
	testimony, err := io.ReadAll(io.LimitReader(response.Body, maxTestimony+1))
	if err != nil {
		return nil, c.lost(ctx, err)
	} else if len(testimony) > maxTestimony {
		return nil, fmt.Errorf("%s answers with more than %d MiB", c.where, maxTestimony>>20)
	}
	return testimony, nil
}

// Evict has the node refuse a neighbour and heal round it, also after a restart.
func (c *Client) Evict(ctx context.Context, neighbour string) error {
	return c.eviction(ctx, http.MethodPut, neighbour)
}

// Readmit undoes Evict, and drops the evidence against that neighbour.
func (c *Client) Readmit(ctx context.Context, neighbour string) error {
	return c.eviction(ctx, http.MethodDelete, neighbour)
}

func (c *Client) eviction(ctx context.Context, method, neighbour string) error {
	response, err := c.do(ctx, method, "/v1/evicted/"+url.PathEscape(neighbour), nil)
	if err != nil {
		return orTooOld(ctx, err)
	}
	return response.Body.Close()
}

// orTooOld explains an answer that is not the API's: the first release lacks these routes.
func orTooOld(ctx context.Context, err error) error {
	if _, known := errors.AsType[*Error](err); known || ctx.Err() != nil {
		return err
	}
	return fmt.Errorf("%w, or one that must be upgraded first", err)
}
