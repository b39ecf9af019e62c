package query

import (
	"errors"
	"fmt"
	"maps"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/prometheus/common/config"
	"github.com/prometheus/common/model"
	"github.com/prometheus/prometheus/storage/remote/azuread"
	"github.com/prometheus/sigv4"

	"forecast_exporter/internal/setting"
)

const (
	protocolRange      = "query_range"
	protocolRemoteRead = "remote_read"
)

var apiPath = regexp.MustCompile(`/api/v1(/query|/query_range|/read)?/?$`)

// Config describes a source of history. Start from [DefaultConfig].
type Config struct {
	// Name is what forecasts call the source. It is optional where there is only one.
	Name string `yaml:"name"`
	// URL is the server's base URL, with any path prefix.
	URL string `yaml:"url"`
	// Protocol is query_range or remote_read.
	Protocol string `yaml:"protocol"`
	// Timeout limits each request, the reading of its reply included.
	Timeout model.Duration `yaml:"timeout"`
	// ScrapeInterval gives $__rate_interval its value.
	ScrapeInterval model.Duration `yaml:"scrape_interval"`
	// Params are added to the URL of every request. A parameter with no values is not sent, even if the exporter would
	// add it by default.
	Params Params `yaml:"params"`
	// DropLabels are removed from every series that the server returns. Remote read adds the server's external labels
	// to raw series, so there they are removed before the query runs.
	DropLabels []string `yaml:"drop_labels"`
	// ValidateQueries is false for servers that speak a dialect of PromQL, such as MetricsQL.
	ValidateQueries bool `yaml:"validate_queries"`
	// EnableCompression asks for range replies in gzip, which saves two thirds of
	// the traffic but can cost the server several times as much as the query.
	EnableCompression bool `yaml:"enable_compression"`
	// HTTP holds Prometheus's own settings for authentication, TLS, headers and proxies.
	HTTP config.HTTPClientConfig `yaml:",inline"`
	// SigV4, AzureAD and GoogleIAM authenticate to a cloud's service, as in Prometheus's remote_write.
	SigV4     *sigv4.SigV4Config     `yaml:"sigv4"`
	AzureAD   *azuread.AzureADConfig `yaml:"azuread"`
	GoogleIAM *GoogleIAMConfig       `yaml:"google_iam"`
}

// DefaultConfig returns the defaults, which lack only a URL.
func DefaultConfig() Config {
	return Config{
		Protocol:        protocolRange,
		Timeout:         model.Duration(2 * time.Minute),
		ScrapeInterval:  model.Duration(time.Minute),
		ValidateQueries: true,
		HTTP:            config.DefaultHTTPClientConfig,
	}
}

// UnmarshalYAML applies the defaults. This form of the method keeps a strict decoder strict.
func (c *Config) UnmarshalYAML(unmarshal func(any) error) error {
	type source Config
	*c = DefaultConfig()
	return unmarshal((*source)(c))
}

// SetDirectory makes relative file paths start at dir.
func (c *Config) SetDirectory(dir string) {
	c.HTTP.SetDirectory(dir)
	join := func(paths ...*string) {
		for _, path := range paths {
			*path = config.JoinDir(dir, *path)
		}
	}
	if c.GoogleIAM != nil {
		join(&c.GoogleIAM.CredentialsFile)
	}
	if azure := c.AzureAD; azure != nil && azure.Certificate != nil {
		join(&azure.Certificate.CertificatePath, &azure.Certificate.CertificateKeyPath)
	} else if azure != nil && azure.WorkloadIdentity != nil {
		join(&azure.WorkloadIdentity.TokenFilePath)
	}
}

// Validate refuses impossible settings. It reads no file and calls no server.
func (c Config) Validate() error {
	base, err := parseBaseURL(c.URL)
	if err != nil {
		return setting.Under("url", err)
	}
	switch {
	case c.Protocol != protocolRange && c.Protocol != protocolRemoteRead:
		return setting.Errorf("protocol", "unknown protocol %q: use %s or %s", c.Protocol, protocolRange,
			protocolRemoteRead)
	case c.Protocol == protocolRemoteRead && !c.ValidateQueries:
		return setting.Errorf("validate_queries", "cannot be false with %s, where the exporter itself evaluates PromQL",
			protocolRemoteRead)
	case c.Protocol == protocolRemoteRead && c.EnableCompression:
		return setting.Errorf("enable_compression", "does not apply to %s, which is always compressed",
			protocolRemoteRead)
	case c.Timeout <= 0:
		return setting.Errorf("timeout", "must be above zero")
	case c.ScrapeInterval <= 0:
		return setting.Errorf("scrape_interval", "must be above zero")
	}
	for i, name := range c.DropLabels {
		if !model.UTF8Validation.IsValidLabelName(name) {
			return setting.UnderItem("drop_labels", i, fmt.Errorf("%q is not a label name", name))
		}
	}
	if err := setting.Under("params", refuseReserved(url.Values(c.Params))); err != nil {
		return err
	}
	if err := validateClient(&c.HTTP); err != nil {
		return err
	}
	return c.validateAuthentication(base.User != nil)
}

func (c Config) validateAuthentication(userInURL bool) error {
	var used []string
	for key, isUsed := range map[string]bool{
		"basic_auth": c.HTTP.BasicAuth != nil, "authorization": c.HTTP.Authorization != nil,
		"oauth2": c.HTTP.OAuth2 != nil,
		"sigv4":  c.SigV4 != nil, "azuread": c.AzureAD != nil, "google_iam": c.GoogleIAM != nil,
	} {
		if isUsed {
			used = append(used, key)
		}
	}
	slices.Sort(used)
	switch {
	case len(used) > 1:
		return setting.Errorf(used[1], "cannot be used with %s: a source takes one way to authenticate", used[0])
	case len(used) > 0 && userInURL:
		return setting.Errorf("url", "has a user name, and so cannot be used with %s", used[0])
	case c.SigV4 != nil:
		return setting.Under("sigv4", c.SigV4.Validate())
	case c.AzureAD != nil:
		_, err := azureSettings(*c.AzureAD)
		return setting.Under("azuread", err)
	}
	return nil
}

// parseBaseURL never quotes the URL, which may hold a password.
func parseBaseURL(text string) (*url.URL, error) {
	if text == "" {
		return nil, errors.New("is required, such as http://localhost:9090")
	}
	base, err := url.Parse(text)
	if err != nil || base.Hostname() == "" || base.Scheme != "http" && base.Scheme != "https" {
		return nil, errors.New("must be an http or https URL, such as http://localhost:9090")
	}
	if strings.Contains(base.Path+base.Fragment, "@") && base.Port() != "" && base.User == nil {
		return nil, errors.New("has an @ after its host: percent-encode the password, or use basic_auth")
	}
	if apiPath.MatchString(base.Path) {
		return nil, errors.New("must be the server's base URL: leave out /api/v1 and what follows")
	}
	return base, refuseReserved(base.Query())
}

func refuseReserved(params url.Values) error {
	for _, name := range slices.Sorted(maps.Keys(params)) {
		if slices.Contains([]string{"query", "start", "end", "step"}, name) {
			return fmt.Errorf("the parameter %q is set by the exporter", name)
		}
	}
	return nil
}

// validateClient validates client and fills in its defaults. Validation modifies Authorization, so it first copies
// that, which other copies of the configuration share.
func validateClient(client *config.HTTPClientConfig) error {
	if client.Authorization != nil {
		client.Authorization = new(*client.Authorization)
	}
	return client.Validate()
}

// Params are URL parameters. In YAML, each has one value or a list of them.
type Params map[string][]string

// UnmarshalYAML accepts a single value in place of a list.
func (p *Params) UnmarshalYAML(unmarshal func(any) error) error {
	var decoded map[string]oneOrMany
	if err := unmarshal(&decoded); err != nil {
		return err
	}
	*p = make(Params, len(decoded))
	for name, values := range decoded {
		(*p)[name] = values
	}
	return nil
}

type oneOrMany []string

func (v *oneOrMany) UnmarshalYAML(unmarshal func(any) error) error {
	var one string
	if unmarshal(&one) == nil {
		*v = oneOrMany{one}
		return nil
	}
	return unmarshal((*[]string)(v))
}
