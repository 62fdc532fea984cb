package client

import "errors"

// A Code is a kind of failure, for use with [errors.Is].
type Code string

// The kinds of failure.
const (
	// ErrDown means that the node is not running, or is stopping.
	ErrDown Code = "down"
	// ErrInvalid means that the request makes no sense, such as an unknown source.
	ErrInvalid Code = "invalid"
	// ErrTooLarge means that a value or a batch is over its limit.
	ErrTooLarge Code = "too_large"
	// ErrEpoch means that a cursor is from another epoch or mesh.
	ErrEpoch Code = "epoch"
	// ErrStorage means that the node's disk is full, failing or damaged.
	ErrStorage Code = "storage"
	// ErrBusy means that the node has as many subscribers as it takes.
	ErrBusy Code = "busy"
	// ErrUnauthorized means that the token is missing or wrong.
	ErrUnauthorized Code = "unauthorized"
)

func (c Code) Error() string { return string(c) }

// An Error is a failure with its kind and its explanation.
type Error struct {
	Code    Code   `json:"code"`
	Message string `json:"message"`
	cause   error
}

func (e *Error) Error() string { return e.Message }

// Is matches the error's Code.
func (e *Error) Is(target error) bool { return target == e.Code }

// Unwrap returns the connection's own error, if that was the cause.
func (e *Error) Unwrap() error { return e.cause }

func rootOf(err error) error {
	for errors.Unwrap(err) != nil {
		err = errors.Unwrap(err)
	}
	return err
}
