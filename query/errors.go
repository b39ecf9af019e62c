package query

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"time"

	"golang.org/x/oauth2"

	"forecast_exporter/internal/prom/rangereply"
	"forecast_exporter/query/internal/remoteread"
	"forecast_exporter/query/internal/window"
)

const (
	reasonUnreachable  = "unreachable"
	reasonTimeout      = "timeout"
	reasonUnauthorized = "unauthorized"
	reasonRateLimited  = "rate_limited"
	reasonServerError  = "server_error"
	reasonBadQuery     = "bad_query"
	reasonBadReply     = "bad_reply"
	reasonTooLarge     = "too_large"
	// reasonRetention is only ever that of a gap.
	reasonRetention = "retention"
)

// Error is a failure to read from a source. Its text holds no credentials.
type Error struct {
	// Reason is fit for a metric label. It is one of unreachable, timeout,
	// unauthorized, rate_limited, server_error, bad_query, bad_reply and too_large.
	Reason string
	Err    error
}

func (e *Error) Error() string { return e.Err.Error() }

func (e *Error) Unwrap() error { return e.Err }

func errorf(reason, format string, args ...any) *Error {
	return &Error{Reason: reason, Err: fmt.Errorf(format, args...)}
}

func reasonOf(err error) string {
	if failure, ok := errors.AsType[*Error](err); ok {
		return failure.Reason
	}
	return ""
}

// statusError is a response other than 200.
type statusError struct {
	error
	code       int
	retryAfter time.Duration
}

// statusOf returns the status behind err, or the zero value if err did not come from a response's status.
func statusOf(err error) statusError {
	status, _ := errors.AsType[statusError](err)
	return status
}

// classify turns err into an [Error], with the reason fallback if no more specific one applies.
func classify(ctx context.Context, err error, fallback string) *Error {
	if failure, ok := errors.AsType[*Error](err); ok {
		return failure
	}
	if limit, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return errorf(reasonTooLarge, "the reply has more than %d bytes", limit.Limit)
	}
	switch {
	case ctx.Err() != nil:
		return &Error{Reason: reasonTimeout, Err: context.Cause(ctx)}
	case errors.Is(err, rangereply.ErrTooLarge), errors.Is(err, remoteread.ErrTooLarge),
		errors.Is(err, window.ErrTooLarge):
		return &Error{Reason: reasonTooLarge, Err: err}
	case errors.Is(err, remoteread.ErrQuery):
		return &Error{Reason: reasonBadQuery, Err: err}
	case errors.Is(err, io.ErrUnexpectedEOF):
		return errorf(reasonBadReply, "the reply was cut short: %w", io.ErrUnexpectedEOF)
	}
	return &Error{Reason: fallback, Err: err}
}

// transportError explains a request that got no response.
func transportError(ctx context.Context, base *url.URL, err error) *Error {
	// Unwrap every url.Error, as its text has the URL's parameters, which may be secret.
	for quoting := (*url.Error)(nil); errors.As(err, &quoting); {
		err = quoting.Err
	}
	if refusal, ok := errors.AsType[*oauth2.RetrieveError](err); ok {
		return errorf(reasonUnauthorized, "the oauth2 token_url answered %s", status(refusal.Response.StatusCode))
	}
	if _, ok := errors.AsType[*fs.PathError](err); ok {
		return &Error{Reason: reasonUnauthorized, Err: err}
	}
	return classify(ctx, fmt.Errorf("cannot reach %s://%s: %w", base.Scheme, base.Host, err), reasonUnreachable)
}

func status(code int) string {
	return strings.TrimSpace(fmt.Sprintf("%d %s", code, http.StatusText(code)))
}

func isHTML(resp *http.Response) bool {
	return strings.HasPrefix(resp.Header.Get("Content-Type"), "text/html")
}

// badStatus explains a response other than 200.
func badStatus(resp *http.Response, body io.Reader, secrets secrets) *Error {
	code := resp.StatusCode
	if target, err := resp.Location(); err == nil && code/100 == 3 {
		return errorf(reasonBadReply,
			"the source answered %s, to a page on %s://%s, which is not followed: set url to the final address, or "+
				"check whether a proxy wants a login",
			status(code), target.Scheme, target.Host)
	}
	if code == http.StatusNotFound || code == http.StatusMethodNotAllowed {
		return errorf(reasonBadReply, "the source answered %s to %s %s: check the path of url, and protocol",
			status(code), resp.Request.Method, secrets.hide(resp.Request.URL.Path))
	}
	text, _ := io.ReadAll(io.LimitReader(body, 4<<20)) // The status is enough, should this fail.
	var envelope struct{ ErrorType, Error string }
	// Clouds answer in JSON of their own, which is shown as it is.
	if _ = json.Unmarshal(text, &envelope); envelope.Error == "" && !isHTML(resp) &&
		!bytes.HasPrefix(text, []byte("<")) {
		envelope.Error = string(text)
	}
	return refusalError(code, envelope.ErrorType, secrets.quote(envelope.Error))
}

// tooLargeMessage matches the words in which servers refuse a query for its size. It decides only which reason is
// reported. What is requested next does not depend on it.
var tooLargeMessage = regexp.MustCompile(
	`(?i)too many (samples|points|chunks)|exceeded (maximum resolution|sample limit|the maximum number of)|` +
		`maxSamplesPer|not enough memory|limit \d+ violated|err-mimir-max-|larger than max|the query hit the`)

// refusalError turns a server's status and error message into an [Error] with the right reason.
func refusalError(code int, errorType, message string) *Error {
	reason := reasonBadReply
	switch {
	case code == http.StatusUnauthorized || code == http.StatusForbidden || code == http.StatusProxyAuthRequired:
		reason, message = reasonUnauthorized, strings.TrimSuffix("check its credentials and tenant: "+message, ": ")
	case code == http.StatusTooManyRequests:
		reason = reasonRateLimited
	case code == http.StatusRequestEntityTooLarge || code == http.StatusRequestURITooLong ||
		code == http.StatusRequestHeaderFieldsTooLarge:
		reason = reasonBadQuery
	case errorType == "cost_limit" || tooLargeMessage.MatchString(message):
		reason = reasonTooLarge
	case errorType == "timeout" || code == http.StatusGatewayTimeout || code == http.StatusRequestTimeout:
		reason = reasonTimeout
	case code >= http.StatusInternalServerError:
		reason = reasonServerError
	case strings.Contains(message, "unsupported path"):
		message += " (check the path of url, and protocol: VictoriaMetrics has no remote_read)"
	case code == http.StatusBadRequest || code == http.StatusUnprocessableEntity || errorType != "":
		reason = reasonBadQuery
	}
	err := fmt.Errorf("the source answered %s", status(code))
	if message != "" {
		err = fmt.Errorf("%w: %s", err, message)
	}
	return &Error{Reason: reason, Err: err}
}
