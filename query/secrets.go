package query

import (
	"cmp"
	"errors"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"unicode"
)

const (
	hidden = "<secret>"
	// minSecretLength is the shortest value of a parameter or header that is treated as a secret. Hiding values such as
	// 1 or true wherever they occur would garble messages.
	minSecretLength = 6
	// maxQuoteLength limits what is repeated of a server's message.
	maxQuoteLength = 500
)

// secrets are the strings that a server might echo, and that must not be passed on.
type secrets []string

// secrets collects the secrets of one request. It takes the headers as they were sent, since only those include what
// was read from files.
func (c *client) secrets(sent http.Header) secrets {
	var found secrets
	maybe := func(values ...string) {
		for _, value := range values {
			if len(value) >= minSecretLength {
				found = append(found, value)
			}
		}
	}
	for name, values := range c.base.Query() {
		for _, value := range values {
			found = append(found, url.Values{name: {value}}.Encode())
			maybe(value, url.QueryEscape(value))
		}
	}
	if c.settings.HTTPHeaders != nil {
		for name := range c.settings.HTTPHeaders.Headers {
			maybe(sent.Values(name)...)
		}
	}
	_, token, _ := strings.Cut(sent.Get("Authorization"), " ")
	_, password, _ := (&http.Request{Header: sent}).BasicAuth()
	return newSecrets(append(found, token, password, sent.Get("X-Amz-Security-Token"))...)
}

func newSecrets(values ...string) secrets {
	values = slices.DeleteFunc(values, func(s string) bool { return s == "" })
	// Longest first, as one secret can be part of another.
	slices.SortFunc(values, func(a, b string) int { return cmp.Compare(len(b), len(a)) })
	return values
}

func (s secrets) hide(text string) string {
	var pairs []string
	for _, secret := range s {
		pairs = append(pairs, secret, hidden)
	}
	return strings.NewReplacer(pairs...).Replace(text)
}

func (s secrets) hideIn(failure *Error) *Error {
	if text := s.hide(failure.Error()); text != failure.Error() {
		return &Error{Reason: failure.Reason, Err: errors.New(text)}
	}
	return failure
}

// quote makes a server's message fit for one line of a log. Some servers
// repeat the whole query before the cause, so a long one loses its middle.
func (s secrets) quote(message string) string {
	message = strings.Join(strings.Fields(s.hide(message)), " ")
	if len(message) > maxQuoteLength {
		message = message[:maxQuoteLength/2] + " ... " + message[len(message)-maxQuoteLength/2:]
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return -1
		}
		return r
	}, message)
}
