// Package backends tests the exporter against servers that take too long to build
// for every run of the tests. scripts/test-backends runs it. All its data is synthetic.
package backends

import (
	"flag"
	"io"
	"net/http"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var binaries = flag.String("binaries", "",
	"the folder with forecast_exporter and the servers, as scripts/test-backends builds them")

func binary(t *testing.T, name string) string {
	t.Helper()
	require.NotEmpty(t, *binaries, "run scripts/test-backends")
	return filepath.Join(*binaries, name)
}

func eventually(t *testing.T, condition func(t *assert.CollectT)) {
	t.Helper()
	require.EventuallyWithT(t, condition, time.Minute, 100*time.Millisecond)
}

func get(t require.TestingT, url string) []byte {
	resp, err := http.Get(url)
	require.NoError(t, err)
	defer resp.Body.Close()
	body, err := io.ReadAll(resp.Body)
	require.NoError(t, err)
	require.Equal(t, http.StatusOK, resp.StatusCode, "%s", body)
	return body
}
