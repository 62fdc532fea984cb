package client

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"strings"
	"sync/atomic"
	"time"

	"github.com/zonecast/zonecast/internal/sys/socket"
)

// retryEvery is the pause between attempts to reach a node that has gone.
const retryEvery = 100 * time.Millisecond

// A Client talks to one node. It is safe for concurrent use.
type Client struct {
	http    http.Client
	base    string
	where   string
	token   string
	reached atomic.Bool
}

// New returns a client of the node whose folder is dir, such as "mesh/3-4".
// It connects when first used.
func New(dir string) *Client {
	dial := func(ctx context.Context, _, _ string) (net.Conn, error) { return socket.Dial(ctx, dir) }
	return &Client{http: http.Client{Transport: &http.Transport{DialContext: dial}}, base: "http://node", where: dir}
}

// NewTCP returns a client of a node whose API listens on TCP, at an address
// such as "127.0.0.1:7500" or a URL. The token is in the node's folder.
func NewTCP(address, token string) *Client {
	base := strings.TrimSuffix(address, "/")
	if !strings.Contains(base, "://") {
		base = "http://" + base
	}
	return &Client{http: http.Client{Transport: &http.Transport{}}, base: base, where: address, token: strings.TrimSpace(token)}
}

// Close drops the client's idle connections.
func (c *Client) Close() { c.http.CloseIdleConnections() }

// do returns a successful response, whose body the caller closes.
func (c *Client) do(ctx context.Context, method, path string, body []byte) (*http.Response, error) {
	request, err := http.NewRequestWithContext(ctx, method, c.base+path, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	if c.token != "" {
		request.Header.Set("Authorization", "Bearer "+c.token)
	}
	response, err := c.http.Do(request)
	if err != nil {
		return nil, c.lost(ctx, err)
	}
	c.reached.Store(true)
	if response.StatusCode == http.StatusOK {
		return response, nil
	}
	defer response.Body.Close()
	var refusal struct{ Error *Error }
	if err := json.NewDecoder(response.Body).Decode(&refusal); err != nil || refusal.Error == nil {
		return nil, fmt.Errorf("%s answered %s, and is no zonecast node", c.where, response.Status)
	}
	return nil, refusal.Error
}

type answer interface {
	Receipt | Status | []Event | []Progress
}

func call[A answer](ctx context.Context, c *Client, method, path string, body []byte) (result A, err error) {
	response, err := c.do(ctx, method, path, body)
	if err != nil {
		return result, err
	}
	defer response.Body.Close()
	if err := json.NewDecoder(response.Body).Decode(&result); err != nil {
		return result, c.lost(ctx, err)
	}
	return result, nil
}

// lost explains a connection that failed.
func (c *Client) lost(ctx context.Context, cause error) error {
	if ctx.Err() != nil {
		return c.gaveUp(ctx)
	}
	return &Error{Code: ErrDown, Message: fmt.Sprintf("the node at %s does not answer (%v)", c.where, rootOf(cause)), cause: cause}
}
