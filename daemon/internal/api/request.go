package api

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/zonecast/zonecast/client"
)

// parameters returns the query, and refuses a name that would have no effect.
func parameters(r *http.Request, known ...string) (url.Values, error) {
	query, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		return nil, Errorf(client.ErrInvalid, "the query is malformed: %v", err)
	}
	for name := range query {
		if !slices.Contains(known, name) {
			return nil, Errorf(client.ErrInvalid, "unknown parameter %.40q: this route takes %s", name, strings.Join(known, ", "))
		}
	}
	return query, nil
}

// readBody reads no further than limit, and not for ever.
func readBody(w http.ResponseWriter, r *http.Request, what string, limit int) ([]byte, error) {
	tooLarge := Errorf(client.ErrTooLarge, "the %s is over the limit of %d bytes", what, limit)
	if r.ContentLength > int64(limit) {
		return nil, tooLarge
	}
	connection := http.NewResponseController(w)
	_ = connection.SetReadDeadline(time.Now().Add(readTimeout)) // a failure shows in the read
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, int64(limit)))
	if _, over := errors.AsType[*http.MaxBytesError](err); over {
		return nil, tooLarge
	} else if err != nil {
		return nil, Errorf(client.ErrDown, "the %s did not arrive whole: %v", what, err)
	}
	_ = connection.SetReadDeadline(time.Time{})
	return body, nil
}

func readJSON[T batch | client.Selection](w http.ResponseWriter, r *http.Request) (request T, err error) {
	body, err := readBody(w, r, "request", maxBody)
	if err != nil {
		return request, err
	}
	// The decoder would quietly replace such bytes.
	if !utf8.Valid(body) {
		return request, Errorf(client.ErrInvalid, "the request is not UTF-8: send such values in values_base64")
	}
	decoder := json.NewDecoder(bytes.NewReader(bytes.TrimPrefix(body, []byte("\ufeff"))))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&request); err != nil {
		return request, Errorf(client.ErrInvalid, "the request is not the JSON expected: %.200s", err)
	}
	if decoder.More() {
		return request, Errorf(client.ErrInvalid, "the request holds more than one JSON object")
	}
	return request, nil
}
