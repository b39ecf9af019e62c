package promtest

import (
	"bytes"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// Forward passes requests on to the server at target, and keeps no connection to it.
func Forward(t testing.TB, target string) http.Handler {
	t.Helper()
	parsed, err := url.Parse(target)
	require.NoError(t, err)
	proxy := httputil.NewSingleHostReverseProxy(parsed)
	proxy.Transport = &http.Transport{DisableKeepAlives: true, DisableCompression: true}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		// A server closes a request's body when its reply begins. If the proxy is still reading it, the reply is cut
		// short.
		peekBody(r)
		proxy.ServeHTTP(w, r)
	})
}

// PeekForm returns the parameters of a request that is still to be forwarded.
func PeekForm(r *http.Request) url.Values {
	form, _ := url.ParseQuery(r.URL.RawQuery + "&" + string(peekBody(r))) // The body of a remote read is no form.
	return form
}

func peekBody(r *http.Request) []byte {
	body, _ := io.ReadAll(r.Body) // A client that has left gets no reply anyway.
	r.Body, r.ContentLength = io.NopCloser(bytes.NewReader(body)), int64(len(body))
	return body
}

// ForSynctest returns an address at which clients in a synctest bubble can use the server at
// target. It keeps no connection open, as a bubble's clock stands still while one is.
func ForSynctest(t testing.TB, target string) string {
	t.Helper()
	server := httptest.NewUnstartedServer(Forward(t, target))
	server.Config.SetKeepAlivesEnabled(false)
	server.Start()
	t.Cleanup(server.Close)
	return server.URL
}

// SynctestStart is when the clock of a synctest bubble starts.
var SynctestStart = time.Date(2000, time.January, 1, 0, 0, 0, 0, time.UTC)
