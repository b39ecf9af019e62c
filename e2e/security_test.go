package e2e

import (
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/crypto/bcrypt"

	"forecast_exporter/internal/prom/promtest"
)

func TestTLSAndBasicAuthCoverEveryRoute(t *testing.T) {
	t.Parallel()
	// The test server lends its certificate for loopback, and a client that trusts it.
	lender := httptest.NewTLSServer(http.NotFoundHandler())
	t.Cleanup(lender.Close)
	key, err := x509.MarshalPKCS8PrivateKey(lender.TLS.Certificates[0].PrivateKey)
	require.NoError(t, err)
	hash, err := bcrypt.GenerateFromPassword([]byte("secret"), bcrypt.MinCost)
	require.NoError(t, err)

	exporter := newProcess(t,
		[]string{
			"serve", "--web.config.file=web.yml", "--web.enable-lifecycle", "--web.enable-explore",
			"--web.route-prefix=/forecasts/",
		})
	exporter.writeFile(t, "cert.pem",
		string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: lender.Certificate().Raw})))
	exporter.writeFile(t, "key.pem", string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})))
	exporter.writeFile(t, "web.yml",
		fmt.Sprintf("tls_server_config: {cert_file: cert.pem, key_file: key.pem}\nbasic_auth_users: {sre: %q}", hash))
	exporter.writeFile(t, "config.yaml", sourceAt(promtest.Prometheus(t, promtest.Options{}).URL)+quickForecast)
	exporter.start(t)

	call := func(t require.TestingT, method, user, path string) int {
		request, err := http.NewRequest(method, "https://"+user+exporter.Address+path, nil)
		require.NoError(t, err)
		resp, err := lender.Client().Do(request)
		require.NoError(t, err)
		defer resp.Body.Close()
		return resp.StatusCode
	}
	eventually(t, func(t *assert.CollectT) {
		require.Equal(t, http.StatusOK, call(t, http.MethodGet, "sre:secret@", "/forecasts/-/ready"))
	})
	for path, method := range map[string]string{
		"/": "GET", "/metrics": "GET", "/-/healthy": "GET", "/-/ready": "GET", "/-/reload": "POST",
		"/api/v1/labels": "GET", "/api/v1/read": "POST",
		"/explore": "GET", "/explore/metrics": "GET",
	} {
		path = "/forecasts" + path
		require.Equal(t, http.StatusUnauthorized, call(t, method, "", path), path)
		require.Equal(t, http.StatusUnauthorized, call(t, method, "sre:wrong@", path), path)
		require.NotContains(t, []int{http.StatusUnauthorized, http.StatusNotFound},
			call(t, method, "sre:secret@", path), path)
		plain, _ := exporter.get(t, path)
		require.Equal(t, http.StatusBadRequest, plain, path)
	}
	require.Equal(t, http.StatusNotFound, call(t, http.MethodGet, "sre:secret@", "/metrics"))
}
