package query

import (
	"path/filepath"
	"testing"
	"time"

	"github.com/prometheus/common/model"
	"github.com/stretchr/testify/require"
)

func TestConfigDefaults(t *testing.T) {
	got, err := decodeConfig(
		"{url: 'http://a', params: {nocache: 1, store: [x, y]}, authorization: {credentials_file: token}}")
	require.NoError(t, err)
	got.SetDirectory("etc")
	require.Equal(t, "query_range", got.Protocol)
	require.Equal(t, model.Duration(2*time.Minute), got.Timeout)
	require.True(t, got.ValidateQueries)
	require.True(t, got.HTTP.FollowRedirects)
	require.Equal(t, Params{"nocache": {"1"}, "store": {"x", "y"}}, got.Params)
	require.Equal(t, filepath.Join("etc", "token"), got.HTTP.Authorization.CredentialsFile)
}

func TestCloudFilesStartAtTheConfigurationsFolder(t *testing.T) {
	const id = "00000000-0000-0000-0000-000000000001"
	azure, err := decodeConfig("{url: 'http://a', azuread: {certificate: {client_id: " + id +
		", tenant_id: a, certificate_path: a.pem}}}")
	require.NoError(t, err)
	google, err := decodeConfig("{url: 'http://a', google_iam: {credentials_file: key.json}}")
	require.NoError(t, err)
	azure.SetDirectory("etc")
	google.SetDirectory("etc")
	require.Equal(t, filepath.Join("etc", "a.pem"), azure.AzureAD.Certificate.CertificatePath)
	require.Empty(t, azure.AzureAD.Certificate.CertificateKeyPath)
	require.Equal(t, filepath.Join("etc", "key.json"), google.GoogleIAM.CredentialsFile)
}

func TestBadConfigs(t *testing.T) {
	for text, want := range map[string]string{
		`name: a`:                                   "url: is required",
		`url: "localhost:9090"`:                     "url: must be an http or https URL",
		`url: "http://u:hunter2@a:port"`:            "url: must be an http or https URL",
		`url: "http://u:123/hunter2@a"`:             "url: has an @ after its host",
		`url: "http://a/prom/api/v1/read"`:          "url: must be the server's base URL",
		`url: "http://a?step=1"`:                    `url: the parameter "step" is set by the exporter`,
		`url: "http://u:hunter2@a", basic_auth: {}`: "url: has a user name",

		`url: "http://a", timeuot: 1s`:                                    "field timeuot not found",
		`url: "http://a", tls_config: {ca_fiel: x}`:                       "field ca_fiel not found",
		`url: "http://a", protocol: grpc`:                                 `protocol: unknown protocol "grpc"`,
		`url: "http://a", protocol: remote_read, validate_queries: false`: "validate_queries: cannot be false",
		`url: "http://a", timeout: 0`:                                     "timeout: must be above zero",
		`url: "http://a", scrape_interval: 0`:                             "scrape_interval: must be above zero",
		`url: "http://a", drop_labels: [a, ""]`:                           `drop_labels[1]: "" is not a label name`,
		`url: "http://a", params: {query: up}`: `params: the parameter "query" ` +
			`is set by the exporter`,
		`url: "http://a", params: {a: {b: c}}`:               "cannot unmarshal",
		`url: "http://a", basic_auth: {}, authorization: {}`: "at most one of",

		`url: "http://a", sigv4: {}, basic_auth: {}`:                  "sigv4: cannot be used with basic_auth",
		`url: "http://a", sigv4: {}, google_iam: {}`:                  "sigv4: cannot be used with google_iam",
		`url: "http://u:hunter2@a", google_iam: {}`:                   "url: has a user name",
		`url: "http://a", sigv4: {secret_key: hunter2}`:               "Access key and Secret Key",
		`url: "http://a", sigv4: {regoin: a}`:                         "field regoin not found",
		`url: "http://a", azuread: {oauth: {client_secret: hunter2}}`: "client_id",
	} {
		_, err := decodeConfig("{" + text + "}")
		require.ErrorContains(t, err, want, text)
		require.NotContains(t, err.Error(), "hunter2")
	}
}

func TestIntervalVariables(t *testing.T) {
	const expr = "$__interval ${__interval} $__rate_interval ${__rate_interval} $__interval_ms"
	require.Equal(t, "5m 5m 6m 6m $__interval_ms", DefaultConfig().expand(expr, 5*time.Minute))
	require.Equal(t, "1m30s 1m30s 4m 4m $__interval_ms", DefaultConfig().expand(expr, 90*time.Second))
}

func TestCheckQueryRefuses(t *testing.T) {
	for expr, want := range map[string]string{
		" ":                 "is required",
		"sum(":              "parse error",
		"x[5m]":             "gives a range vector",
		`"a"`:               "gives a string",
		"rate(x[$__range])": "$__range is not expanded",
	} {
		_, err := DefaultConfig().CheckQuery(expr, step)
		require.ErrorContains(t, err, want, expr)
	}
	_, err := Config{ValidateQueries: false}.CheckQuery("x default 0", step)
	require.NoError(t, err)
}

func TestCheckQueryWarns(t *testing.T) {
	for expr, want := range map[string]string{
		`http_requests_total`:                        "rate(http_requests_total[$__rate_interval])",
		`sum by (a) ({__name__="bytes_total"}) / 8`:  "rate(bytes_total[",
		`max_over_time(latency_seconds_count[1h])`:   "rate(latency_seconds_count[",
		`x and topk(3, x @ end())`:                   "use offset",
		`sum(rate(requests_total[$__interval]))`:     "",
		`count(requests_total)`:                      "",
		`started_total - finished_total`:             "",
		`job:requests:rate5m_total + node_cpu_count`: "",
	} {
		warnings, err := DefaultConfig().CheckQuery(expr, step)
		require.NoError(t, err)
		if want == "" {
			require.Empty(t, warnings, expr)
			continue
		}
		require.Len(t, warnings, 1, expr)
		require.Contains(t, warnings[0], want)
	}
}
