package promtest

import (
	"crypto/hmac"
	"crypto/sha256"
	"fmt"
	"net/http"
	"regexp"
	"strings"
	"testing"
)

// NoCloud returns an environment in which the clouds' libraries find none of this machine's
// credentials, and look for no metadata service but at a closed port on loopback.
func NoCloud(t testing.TB) map[string]string {
	t.Helper()
	closed, empty := FreeAddress(t), t.TempDir()
	return map[string]string{
		"HOME": empty, "AWS_CONFIG_FILE": empty + "/none", "AWS_SHARED_CREDENTIALS_FILE": empty + "/none",
		"AWS_EC2_METADATA_DISABLED": "true", "AWS_ENDPOINT_URL": "http://" + closed,
		"AWS_PROFILE": "", "AWS_ACCESS_KEY_ID": "", "AWS_SECRET_ACCESS_KEY": "", "AWS_SESSION_TOKEN": "",
		"AWS_WEB_IDENTITY_TOKEN_FILE":        "",
		"AWS_CONTAINER_CREDENTIALS_FULL_URI": "", "AWS_CONTAINER_CREDENTIALS_RELATIVE_URI": "",
		"GCE_METADATA_HOST": closed, "GOOGLE_APPLICATION_CREDENTIALS": "",
		"IDENTITY_ENDPOINT": "http://" + closed, "IDENTITY_HEADER": "unused",
	}
}

var sigV4Header = regexp.MustCompile(`^AWS4-HMAC-SHA256 Credential=\w+/(\S+), SignedHeaders=(\S+), Signature=(\w+)$`)

// HasSigV4 reports whether r was signed with that key for a region and service, such as "eu-west-1/aps".
// It follows Amazon's description of Signature Version 4, and shares no code with the signer.
func HasSigV4(r *http.Request, secretKey, regionAndService string) bool {
	parts, date := sigV4Header.FindStringSubmatch(r.Header.Get("Authorization")), r.Header.Get("X-Amz-Date")
	day, _, _ := strings.Cut(date, "T")
	scope := day + "/" + regionAndService + "/aws4_request"
	if parts == nil || parts[1] != scope {
		return false
	}
	sent := r.Header.Clone()
	sent.Set("Host", r.Host)
	canonical := []string{r.Method, r.URL.EscapedPath(), strings.ReplaceAll(r.URL.Query().Encode(), "+", "%20")}
	for name := range strings.SplitSeq(parts[2], ";") {
		if sent.Values(name) == nil {
			return false
		}
		canonical = append(canonical, name+":"+strings.Join(sent.Values(name), ","))
	}
	canonical = append(canonical, "", parts[2], fmt.Sprintf("%x", sha256.Sum256(peekBody(r))))
	toSign := fmt.Sprintf("AWS4-HMAC-SHA256\n%s\n%s\n%x", date, scope,
		sha256.Sum256([]byte(strings.Join(canonical, "\n"))))

	key := []byte("AWS4" + secretKey)
	for _, message := range append(strings.Split(scope, "/"), toSign) {
		mac := hmac.New(sha256.New, key)
		mac.Write([]byte(message))
		key = mac.Sum(nil)
	}
	return fmt.Sprintf("%x", key) == parts[3]
}
