package query

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"os"
	"regexp"
	"sync/atomic"
	"time"

	"github.com/prometheus/prometheus/storage/remote/azuread"
	"github.com/prometheus/sigv4"
	"golang.org/x/oauth2"
	"golang.org/x/oauth2/google"
)

// Prometheus's remote write asks Google and Azure for tokens that can only write. These scopes allow queries.
const googleScope = "https://www.googleapis.com/auth/monitoring.read"

var azureScopes = map[string]string{
	azuread.AzurePublic:     "https://prometheus.monitor.azure.com/.default",
	azuread.AzureGovernment: "https://prometheus.monitor.azure.us/.default",
	azuread.AzureChina:      "https://prometheus.monitor.azure.cn/.default",
}

// GoogleIAMConfig authenticates to Google Cloud.
type GoogleIAMConfig struct {
	// CredentialsFile holds a service account's key. Without one, the application default credentials are used.
	CredentialsFile string `yaml:"credentials_file"`
}

// authenticator wraps a transport in one cloud's authentication.
type authenticator func(ctx context.Context, next http.RoundTripper) (http.RoundTripper, error)

// withCloudAuth returns next itself if c names no cloud.
func withCloudAuth(c Config, next http.RoundTripper) http.RoundTripper {
	t := &cloudTransport{next: next, secrets: cloudSecrets(c), lock: make(chan struct{}, 1)}
	switch {
	case c.SigV4 != nil:
		t.configKey, t.authenticate = "sigv4",
			func(ctx context.Context, next http.RoundTripper) (http.RoundTripper, error) {
				return sigv4.NewSigV4RoundTripper(c.SigV4, next, sigv4.WithContext(ctx))
			}
	case c.AzureAD != nil:
		t.configKey, t.authenticate = "azuread",
			func(_ context.Context, next http.RoundTripper) (http.RoundTripper, error) {
				settings, err := azureSettings(*c.AzureAD)
				if err != nil {
					return nil, err
				}
				return azuread.NewAzureADRoundTripper(settings, next)
			}
	case c.GoogleIAM != nil:
		t.configKey, t.authenticate = "google_iam",
			func(_ context.Context, next http.RoundTripper) (http.RoundTripper, error) {
				return c.GoogleIAM.transport(time.Duration(c.Timeout), next)
			}
	default:
		return next
	}
	return t
}

// azureSettings validates a copy, and fills in its defaults.
func azureSettings(c azuread.AzureADConfig) (*azuread.AzureADConfig, error) {
	if c.WorkloadIdentity != nil {
		c.WorkloadIdentity = new(*c.WorkloadIdentity)
	}
	err := c.Validate()
	c.Scope = cmp.Or(c.Scope, azureScopes[c.Cloud])
	return &c, err
}

func (c GoogleIAMConfig) transport(timeout time.Duration, next http.RoundTripper) (http.RoundTripper, error) {
	// The library keeps this context for every later token, so it cannot be that of a request.
	credentials, err := c.credentials(context.WithValue(context.Background(), oauth2.HTTPClient,
		&http.Client{Timeout: timeout}))
	if err != nil {
		return nil, err
	}
	return &oauth2.Transport{Source: credentials.TokenSource, Base: next}, nil
}

func (c GoogleIAMConfig) credentials(ctx context.Context) (*google.Credentials, error) {
	if c.CredentialsFile == "" {
		return google.FindDefaultCredentials(ctx, googleScope)
	}
	key, err := os.ReadFile(c.CredentialsFile)
	if err != nil {
		return nil, err
	}
	return google.CredentialsFromJSONWithType(ctx, key, google.ServiceAccount, googleScope)
}

// cloudTransport looks for credentials at the first request, and again after a refusal. So a
// configuration can be checked where there are none, and new ones are used without a restart.
type cloudTransport struct {
	configKey    string
	authenticate authenticator
	next         http.RoundTripper
	secrets      secrets

	// lock lets one request at a time look for credentials. Unlike a mutex, it can be waited for with a context.
	lock    chan struct{}
	current atomic.Pointer[http.RoundTripper]
}

// sendError marks a failure that came after authentication, so that it is not blamed on the credentials.
type sendError struct{ error }

func (t *cloudTransport) RoundTrip(r *http.Request) (*http.Response, error) {
	authenticated, err := t.transport(r.Context())
	var resp *http.Response
	if err == nil {
		resp, err = authenticated.RoundTrip(r.Clone(r.Context())) // Azure's transport modifies the request.
	}
	if failure, ok := errors.AsType[sendError](err); ok {
		return nil, failure.error
	}
	if err != nil || resp.StatusCode == http.StatusUnauthorized || resp.StatusCode == http.StatusForbidden {
		t.current.Store(nil)
	}
	if err != nil {
		return nil, errorf(reasonUnauthorized, "%s has no usable credentials: %s", t.configKey,
			t.secrets.quote(longToken.ReplaceAllString(err.Error(), hidden)))
	}
	return resp, nil
}

func (t *cloudTransport) transport(ctx context.Context) (http.RoundTripper, error) {
	if err := acquire(ctx, t.lock); err != nil {
		return nil, sendError{err}
	}
	defer func() { <-t.lock }()
	if current := t.current.Load(); current != nil {
		return *current, nil
	}
	created, err := t.authenticate(ctx, roundTripFunc(func(r *http.Request) (*http.Response, error) {
		resp, err := t.next.RoundTrip(r)
		if err != nil {
			return nil, sendError{err}
		}
		return resp, nil
	}))
	if err == nil {
		t.current.Store(&created)
	}
	return created, err
}

// longToken matches the assertions and session tokens that the libraries make or read for themselves, should a token
// service echo one.
var longToken = regexp.MustCompile(`[\w+/=.%-]{100,}`)

// cloudSecrets are the credentials that the clouds' libraries may take from the environment or from c.
func cloudSecrets(c Config) secrets {
	var found []string
	for _, name := range []string{
		"AWS_SECRET_ACCESS_KEY", "AWS_SESSION_TOKEN", "AWS_CONTAINER_AUTHORIZATION_TOKEN",
		"AZURE_CLIENT_SECRET", "AZURE_CLIENT_CERTIFICATE_PASSWORD", "IDENTITY_HEADER", "MSI_SECRET",
	} {
		found = append(found, os.Getenv(name))
	}
	if c.SigV4 != nil {
		found = append(found, string(c.SigV4.SecretKey))
	}
	if azure := c.AzureAD; azure != nil && azure.OAuth != nil {
		found = append(found, string(azure.OAuth.ClientSecret))
	} else if azure != nil && azure.Certificate != nil {
		found = append(found, string(azure.Certificate.CertificatePassword))
	}
	return newSecrets(found...)
}
