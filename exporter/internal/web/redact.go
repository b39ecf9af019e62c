package web

import (
	"regexp"
	"strings"
)

var (
	urlCredentials = regexp.MustCompile(`://[^\s/"]*@`)
	urlParameters  = regexp.MustCompile(`(://[^\s"?]*\?)[^\s"]+`)
)

// hidePasswords hides the credentials in URLs. It is for label values and queries, and
// keeps a URL's parameters, which may be what tells series apart.
func hidePasswords(text string) string {
	if !strings.Contains(text, "@") {
		return text
	}
	return urlCredentials.ReplaceAllLiteralString(text, "://***@")
}

// redact also hides the parameters of URLs. It is for messages, which may
// quote a source's URL with a token among its parameters.
func redact(message string) string {
	return urlParameters.ReplaceAllString(hidePasswords(message), "${1}***")
}
