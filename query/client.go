package query

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/prometheus/common/config"
	"github.com/prometheus/common/version"
)

const (
	// maxReplyBytes limits a reply after decompression, and maxReplyPoints one series of it.
	maxReplyBytes  = 1 << 30
	maxReplyPoints = 100_000

	// A busy server is tried again after firstWait, which then grows fourfold up to maxWait.
	firstWait = 250 * time.Millisecond
	maxWait   = time.Second
	// maxRetryAfter keeps a mistaken header from silencing a source for long.
	maxRetryAfter = 15 * time.Minute
	// getFallbackPeriod is how long to use GET after POST was refused. POST is then tried again, as the refusal may
	// have been temporary and POST allows longer queries.
	getFallbackPeriod = time.Hour
)

// client calls one server. It limits the time and size of each reply, and honours Retry-After.
type client struct {
	http      *http.Client
	closeIdle func()
	base      *url.URL // with the parameters, and without the user
	settings  config.HTTPClientConfig
	timeout   time.Duration
	maxBytes  int64
	pause     atomic.Pointer[pause]
	// getUntil is when the fallback to GET ends, in nanoseconds since the Unix epoch.
	getUntil atomic.Int64

	// Tests replace the clock.
	now  func() time.Time
	wait func(context.Context, time.Duration)
}

// pause is a Retry-After that was too long to wait for.
type pause struct {
	until time.Time
	cause *Error
}

type request struct {
	method, path string
	header       http.Header
	// form is sent in the URL, after the source's parameters.
	form url.Values
	body []byte
}

// reply is a successful response.
type reply struct {
	contentType string
	body        io.Reader
	secrets     secrets
}

func newClient(c Config) (*client, error) {
	base, err := parseBaseURL(c.URL)
	if err != nil {
		return nil, err
	}
	params := base.Query()
	maps.Copy(params, c.Params)
	base.RawQuery = params.Encode()
	if base.User != nil {
		password, _ := base.User.Password()
		c.HTTP.BasicAuth, base.User = &config.BasicAuth{
			Username: base.User.Username(), Password: config.Secret(password),
		}, nil
	}
	if err := validateClient(&c.HTTP); err != nil {
		return nil, err
	}
	plain, err := config.NewClientFromConfig(c.HTTP, "forecast_exporter",
		config.WithUserAgent(strings.TrimSuffix("forecast_exporter/"+version.Version, "/")))
	if err != nil {
		return nil, err
	}
	httpClient := &http.Client{
		Transport: withCloudAuth(c, markIdempotent(plain.Transport)), CheckRedirect: plain.CheckRedirect,
	}
	if c.HTTP.FollowRedirects {
		httpClient.CheckRedirect = checkRedirect
	}
	return &client{
		http: httpClient, closeIdle: plain.CloseIdleConnections, base: base, settings: c.HTTP,
		timeout: time.Duration(c.Timeout), maxBytes: maxReplyBytes,
		now: time.Now, wait: sleep,
	}, nil
}

type roundTripFunc func(*http.Request) (*http.Response, error)

func (f roundTripFunc) RoundTrip(r *http.Request) (*http.Response, error) { return f(r) }

// markIdempotent lets net/http retry a POST whose idle connection the server had just closed. The nil header that asks
// for this is never sent, so it must be added after a request is signed.
func markIdempotent(next http.RoundTripper) http.RoundTripper {
	return roundTripFunc(func(r *http.Request) (*http.Response, error) {
		r = r.Clone(r.Context())
		r.Header["Idempotency-Key"] = nil
		return next.RoundTrip(r)
	})
}

// checkRedirect keeps credentials on their host. It also stops at the kinds of redirect that drop a request's body.
func checkRedirect(next *http.Request, via []*http.Request) error {
	last := via[len(via)-1]
	downgrade := last.URL.Scheme == "https" && next.URL.Scheme != "https"
	keepsBody := next.Response.StatusCode == http.StatusTemporaryRedirect ||
		next.Response.StatusCode == http.StatusPermanentRedirect
	if next.URL.Host != last.URL.Host || downgrade || !keepsBody || len(via) >= 10 {
		return http.ErrUseLastResponse
	}
	return nil
}

func sleep(ctx context.Context, d time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
}

// retryIfBusy calls attempt up to three times, while the server answers 429 or 5xx.
func (c *client) retryIfBusy(ctx context.Context, attempt func() error) error {
	for backoff := firstWait; ; backoff *= 4 {
		err := attempt()
		status := statusOf(err)
		wait := max(backoff, status.retryAfter)
		if status.code == 0 || !isBusy(reasonOf(err)) || wait > maxWait {
			return err
		}
		c.wait(ctx, wait)
	}
}

func isBusy(reason string) bool { return reason == reasonRateLimited || reason == reasonServerError }

// submit sends a form by POST. It falls back to GET on the same statuses as Prometheus's client_golang does.
func (c *client) submit(
	ctx context.Context, path string, header http.Header, form url.Values, read func(reply) error,
) error {
	refusesMethod := func(err error) bool {
		return slices.Contains([]int{http.StatusForbidden, http.StatusMethodNotAllowed, http.StatusNotImplemented},
			statusOf(err).code)
	}
	usesGet := c.now().UnixNano() < c.getUntil.Load()
	if !usesGet {
		post := request{method: http.MethodPost, path: path, header: header.Clone(), body: []byte(form.Encode())}
		post.header.Set("Content-Type", "application/x-www-form-urlencoded")
		if err := c.do(ctx, post, read); !refusesMethod(err) {
			return err
		}
	}
	err := c.do(ctx, request{method: http.MethodGet, path: path, header: header, form: form}, read)
	if refusesMethod(err) {
		c.getUntil.Store(0)
	} else if !usesGet {
		c.getUntil.Store(c.now().Add(getFallbackPeriod).UnixNano())
	}
	return err
}

// do makes one request, and calls read if its reply is a successful one. Its errors are of type [Error].
func (c *client) do(ctx context.Context, r request, read func(reply) error) error {
	if p := c.pause.Load(); p != nil && c.now().Before(p.until) {
		return errorf(p.cause.Reason, "%s; it asked for no requests until %s", p.cause.Error(),
			p.until.UTC().Format(time.RFC3339))
	}
	ctx, cancel := context.WithTimeoutCause(ctx, c.timeout,
		fmt.Errorf("no complete reply within the timeout of %s: %w", c.timeout, context.DeadlineExceeded))
	defer cancel()

	resp, err := c.send(ctx, r)
	if err != nil {
		return c.secrets(nil).hideIn(transportError(ctx, c.base, err))
	}
	defer resp.Body.Close()
	secrets := c.secrets(resp.Request.Header)
	body, err := c.body(resp)
	switch {
	case err != nil:
	case resp.StatusCode != http.StatusOK:
		return c.withStatus(resp, badStatus(resp, body, secrets))
	case isHTML(resp):
		err = errors.New("the reply is an HTML page: check url, and whether a proxy wants a login")
	default:
		err = read(reply{resp.Header.Get("Content-Type"), body, secrets})
	}
	if err != nil {
		return secrets.hideIn(classify(ctx, err, reasonBadReply))
	}
	return nil
}

// withStatus adds the response's status to its failure, and starts a pause if Retry-After asks for a long one.
func (c *client) withStatus(resp *http.Response, failure *Error) *Error {
	status := statusError{error: failure.Err, code: resp.StatusCode}
	if isBusy(failure.Reason) {
		status.retryAfter = parseRetryAfter(resp.Header.Get("Retry-After"), c.now())
	}
	if status.retryAfter > maxWait {
		c.pause.Store(&pause{until: c.now().Add(status.retryAfter), cause: failure})
	}
	return &Error{Reason: failure.Reason, Err: status}
}

func (c *client) send(ctx context.Context, r request) (*http.Response, error) {
	target := c.base.JoinPath(r.path)
	params := target.Query()
	maps.Copy(params, r.form)
	target.RawQuery = params.Encode()
	var body io.Reader
	if r.body != nil {
		body = bytes.NewReader(r.body)
	}
	req, err := http.NewRequestWithContext(ctx, r.method, target.String(), body)
	if err != nil {
		return nil, err
	}
	req.Header = r.header.Clone()
	return c.http.Do(req)
}

// body undoes gzip and enforces the limit on size.
func (c *client) body(resp *http.Response) (body io.ReadCloser, err error) {
	body = resp.Body
	if resp.Header.Get("Content-Encoding") == "gzip" {
		if body, err = gzip.NewReader(body); err != nil {
			return nil, err
		}
	}
	return http.MaxBytesReader(nil, body, c.maxBytes), nil
}

func parseRetryAfter(header string, now time.Time) time.Duration {
	if seconds, err := strconv.ParseUint(header, 10, 64); err == nil {
		return time.Duration(min(seconds, uint64(maxRetryAfter/time.Second))) * time.Second
	}
	if date, err := http.ParseTime(header); err == nil {
		return min(date.Sub(now), maxRetryAfter)
	}
	return 0
}
