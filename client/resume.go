package client

import (
	"context"
	"encoding/json"
	"net/http"
	"strconv"
)

// A Resumption says where a source's numbering stands after [Client.Resume].
type Resumption struct {
	Source string `json:"source"`
	// Resumed is false if the node was sure of its numbering, and was left alone.
	Resumed bool `json:"resumed"`
	// Next is the seq that its next value will get.
	Next uint64 `json:"next"`
	// Doubt names the acknowledged values that may have reached nobody, if any.
	Doubt string `json:"doubt,omitempty"`
}

// Resume lets a source publish that does not know which seqs it has used, after
// its store was lost or replaced. Its next value gets the seq at or, if that is
// 0, one that is far past what its neighbours hold. The caller
// answers for that seq: a value that reuses one may reach nobody.
func (c *Client) Resume(ctx context.Context, at uint64) (r Resumption, err error) {
	response, err := c.do(ctx, http.MethodPost, "/v1/resume?at="+strconv.FormatUint(at, 10), nil)
	if err != nil {
		return r, err
	}
	defer response.Body.Close()
	if err := json.NewDecoder(response.Body).Decode(&r); err != nil {
		return r, c.lost(ctx, err)
	}
	return r, nil
}
