package promapi

import (
	"context"
	"errors"
	"fmt"
	"net/http"

	"github.com/prometheus/prometheus/promql"
)

// errorKind is an errorType of the API, with its HTTP status.
type errorKind struct {
	name   string
	status int
}

var (
	badData     = errorKind{"bad_data", http.StatusBadRequest}
	tooLarge    = errorKind{"bad_data", http.StatusRequestEntityTooLarge}
	execution   = errorKind{"execution", http.StatusUnprocessableEntity}
	canceled    = errorKind{"canceled", 499}
	timedOut    = errorKind{"timeout", http.StatusServiceUnavailable}
	unavailable = errorKind{"unavailable", http.StatusServiceUnavailable}
)

// apiError is an error that states its own kind. [kindOf] infers the kind of any other.
type apiError struct {
	kind errorKind
	error
}

func badParameter(name string, err error) error {
	return apiError{badData, fmt.Errorf("invalid parameter %q: %w", name, err)}
}

func badBody(err error) error {
	if limit, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return apiError{tooLarge, fmt.Errorf("the request's body is over the limit of %d bytes", limit.Limit)}
	}
	return apiError{badData, fmt.Errorf("unreadable request: %w", err)}
}

func kindOf(err error) errorKind {
	var known apiError
	switch {
	case errors.As(err, &known):
		return known.kind
	case errors.Is(err, context.DeadlineExceeded), errors.As(err, new(promql.ErrQueryTimeout)):
		return timedOut
	case errors.Is(err, context.Canceled), errors.As(err, new(promql.ErrQueryCanceled)):
		return canceled
	default:
		return execution
	}
}
