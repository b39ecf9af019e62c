package query

import (
	"crypto"
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha256"
	"crypto/x509"
	"encoding/base64"
	"encoding/pem"
	"fmt"
	"net/http"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/promtest"
	"forecast_exporter/internal/prom/sourcetest"
)

// cloud is a real Prometheus, to be put behind a check of credentials.
type cloud struct{ prometheus http.Handler }

// guard refuses requests as the clouds do, and echoes their headers.
func (c cloud) guard(t *testing.T, accepts func(*http.Request) bool) string {
	return serve(t, func(w http.ResponseWriter, r *http.Request) {
		if !accepts(r) {
			w.WriteHeader(http.StatusForbidden)
			fmt.Fprintf(w, `{"message":"invalid or expired: %s %s"}`, r.Header.Get("Authorization"),
				r.Header.Get("X-Amz-Security-Token"))
			return
		}
		c.prometheus.ServeHTTP(w, r)
	})
}

func bearer(token string) func(*http.Request) bool {
	return func(r *http.Request) bool { return r.Header.Get("Authorization") == "Bearer "+token }
}

func requireReadsOnBothProtocols(t *testing.T, url string, settings ...string) {
	t.Helper()
	for _, protocol := range []string{protocolRange, protocolRemoteRead} {
		require.Len(t,
			update(t, newSource(t, url, append(settings, "protocol: "+protocol)...).Follow(oneHour), epoch).Windows, 1)
	}
}

// requireRefusedInSecret takes every secret to have hunter2 in it.
func requireRefusedInSecret(t *testing.T, source *Source, cause string) string {
	t.Helper()
	text := requireFailure(t, source.Follow(oneHour), epoch, reasonUnauthorized, cause)
	require.NotContains(t, text, "hunter2")
	return text
}

func TestCloudAuthentication(t *testing.T) {
	server := sourcetest.New(t, []promtest.Series{{Metric: "x", Start: epoch, Step: step, Values: []float64{1}}}...)
	for name, test := range map[string]func(*testing.T, cloud){
		"sigv4": testSigV4, "sigv4 profile": testSigV4Profile, "sigv4 role": testSigV4Role,
		"azuread": testAzureAD, "google_iam key": testGoogleKey, "google_iam metadata": testGoogleMetadata,
	} {
		t.Run(name, func(t *testing.T) {
			for variable, value := range promtest.NoCloud(t) {
				t.Setenv(variable, value)
			}
			test(t, cloud{promtest.Forward(t, server.URL)})
		})
	}
}

func testSigV4(t *testing.T, c cloud) {
	const keys = "sigv4: {region: eu-west-1, access_key: AKID, secret_key: hunter2}"
	signed := func(r *http.Request) bool { return promtest.HasSigV4(r, "hunter2", "eu-west-1/aps") }
	url := c.guard(t, signed)
	requireReadsOnBothProtocols(t, url, keys, "params: {a: 'b c'}", "http_headers: {X-Team: {values: [a]}}")
	onlyGet := c.guard(t, func(r *http.Request) bool { return r.Method == http.MethodGet && signed(r) })
	require.Len(t, update(t, newSource(t, onlyGet, keys).Follow(Request{Expr: "x + 1", Step: step, History: day}),
		epoch).Windows, 1)

	requireRefusedInSecret(t, newSource(t, url, strings.Replace(keys, "hunter2", "hunter22", 1)), "invalid or expired")
	requireRefusedInSecret(t, newSource(t, url, "sigv4: {region: eu-west-1}"), "sigv4 has no usable credentials")
	requireFailure(t, newSource(t, "http://"+promtest.FreeAddress(t), keys).Follow(oneHour), epoch, reasonUnreachable,
		"cannot reach")
}

func testSigV4Profile(t *testing.T, c cloud) {
	file := filepath.Join(t.TempDir(), "credentials")
	t.Setenv("AWS_SHARED_CREDENTIALS_FILE", file)
	const profile = "[team]\naws_access_key_id=AKID\naws_secret_access_key=hunter2\naws_session_token="
	source := newSource(t, c.guard(t, func(r *http.Request) bool {
		return promtest.HasSigV4(r, "hunter2", "us-east-1/other") && r.Header.Get("X-Amz-Security-Token") == "renewed"
	}), "sigv4: {region: us-east-1, profile: team, service_name: other}")

	writeFile(t, file, profile+"hunter2-expired")
	requireRefusedInSecret(t, source, "invalid or expired")
	writeFile(t, file, profile+"renewed")
	update(t, source.Follow(oneHour), epoch)
}

func testSigV4Role(t *testing.T, c cloud) {
	t.Setenv("AWS_ENDPOINT_URL", serve(t, func(w http.ResponseWriter, r *http.Request) {
		if !promtest.HasSigV4(r, "hunter2", "eu-west-1/sts") || r.FormValue("RoleArn") != "arn:aws:iam::1:role/reader" {
			w.WriteHeader(http.StatusForbidden)
			fmt.Fprint(w,
				`<ErrorResponse><Error><Code>AccessDenied</Code><Message>not with `+
					`hunter2</Message></Error></ErrorResponse>`)
			return
		}
		fmt.Fprintf(w,
			`<AssumeRoleResponse><AssumeRoleResult><Credentials><AccessKeyId>ROLE</AccessKeyId>`+
				`<SecretAccessKey>assumed</SecretAccessKey>`+
				`<SessionToken>session</SessionToken><Expiration>%s</Expiration>`+
				`</Credentials></AssumeRoleResult></AssumeRoleResponse>`,
			time.Now().Add(time.Hour).UTC().Format(time.RFC3339))
	}))
	url := c.guard(t, func(r *http.Request) bool { return promtest.HasSigV4(r, "assumed", "eu-west-1/aps") })
	const role = "sigv4: {region: eu-west-1, access_key: AKID, secret_key: hunter2, role_arn: 'arn:aws:iam::1:role/%s'}"
	requireReadsOnBothProtocols(t, url, fmt.Sprintf(role, "reader"))
	requireRefusedInSecret(t, newSource(t, url, fmt.Sprintf(role, "other")), "AccessDenied")
}

// Only a managed identity can be tested, as the library has the address of Microsoft's login built in.
func testAzureAD(t *testing.T, c cloud) {
	const client, stranger = "00000000-0000-0000-0000-000000000001", "00000000-0000-0000-0000-000000000002"
	t.Setenv("IDENTITY_HEADER", "hunter2")
	t.Setenv("IDENTITY_ENDPOINT", serve(t, func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("X-Identity-Header") != "hunter2" || r.FormValue("client_id") != client {
			http.Error(w, `{"error":"no such identity for hunter2"}`, http.StatusBadRequest)
			return
		}
		fmt.Fprintf(w, `{"access_token":"hunter2-%s","expires_on":"%d","token_type":"Bearer"}`, r.FormValue("resource"),
			time.Now().Add(day).Unix())
	}))
	identity := func(id, more string) string {
		return "azuread: {managed_identity: {client_id: " + id + "}" + more + "}"
	}
	url := c.guard(t, bearer("hunter2-https://prometheus.monitor.azure.com"))
	requireReadsOnBothProtocols(t, url, identity(client, ""))
	requireReadsOnBothProtocols(t, c.guard(t, bearer("hunter2-api://own")),
		identity(client, ", scope: 'api://own/.default'"))
	requireRefusedInSecret(t, newSource(t, url, identity(client, ", cloud: AzureGovernment")), "invalid or expired")
	requireRefusedInSecret(t, newSource(t, url, identity(stranger, "")), "no such identity")
}

func testGoogleKey(t *testing.T, c cloud) {
	key, err := rsa.GenerateKey(rand.Reader, 1024)
	require.NoError(t, err)
	tokens := serve(t, func(w http.ResponseWriter, r *http.Request) {
		parts := strings.Split(r.FormValue("assertion"), ".")
		claims, _ := base64.RawURLEncoding.DecodeString(parts[1])
		signature, _ := base64.RawURLEncoding.DecodeString(parts[2])
		digest := sha256.Sum256([]byte(parts[0] + "." + parts[1]))
		assert.NoError(t, rsa.VerifyPKCS1v15(&key.PublicKey, crypto.SHA256, digest[:], signature))
		assert.Contains(t, string(claims), `"scope":"https://www.googleapis.com/auth/monitoring.read"`)
		if !strings.Contains(string(claims), `"iss":"reader@example.com"`) {
			http.Error(w, `{"error":"invalid_grant"} `+r.FormValue("assertion"), http.StatusBadRequest)
			return
		}
		answer(200, "application/json", `{"access_token":"hunter2","token_type":"Bearer","expires_in":3600}`)(w, r)
	})
	file := filepath.Join(t.TempDir(), "key.json")
	writeKey := func(account string) {
		writeFile(t, file, fmt.Sprintf(`{"type":"service_account","client_email":%q,"token_uri":%q,"private_key":%q}`,
			account, tokens, pem.EncodeToMemory(&pem.Block{
				Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(key),
			})))
	}
	url, settings := c.guard(t, bearer("hunter2")), "google_iam: {credentials_file: "+file+"}"
	source := newSource(t, url, settings)
	requireRefusedInSecret(t, source, file)
	writeKey("deleted@example.com")
	require.NotContains(t, requireRefusedInSecret(t, source, "invalid_grant"), "eyJ", "with which the assertion starts")
	writeKey("reader@example.com")
	update(t, source.Follow(oneHour), epoch)
	requireReadsOnBothProtocols(t, url, settings)
	requireRefusedInSecret(t, newSource(t, c.guard(t, bearer("another")), settings), "invalid or expired")
}

func testGoogleMetadata(t *testing.T, c cloud) {
	issued := 0
	t.Setenv("GCE_METADATA_HOST", strings.TrimPrefix(serve(t, func(w http.ResponseWriter, r *http.Request) {
		assert.Equal(t, "Google", r.Header.Get("Metadata-Flavor"))
		if strings.HasSuffix(r.URL.Path, "/token") {
			issued++
			fmt.Fprintf(w, `{"access_token":"token%d","token_type":"Bearer","expires_in":1}`, issued)
		}
	}), "http://"))
	requireReadsOnBothProtocols(t,
		c.guard(t, func(r *http.Request) bool { return bearer(fmt.Sprint("token", issued))(r) }), "google_iam: {}")
	require.Equal(t, 4, issued, "a token that is about to expire is replaced")
}
