package web

import (
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"
)

// privateSuffixes end the names that nobody can register in public DNS.
var privateSuffixes = []string{".localhost", ".local", ".internal", ".svc", ".home.arpa"}

// hostIsTrusted guards against DNS rebinding, in which another site points its own name at
// this server and so becomes its origin. That needs a name in public DNS, and with TLS also
// a certificate for it, so all other hosts are trusted.
func (o Options) hostIsTrusted(r *http.Request) bool {
	name := strings.TrimSuffix(strings.ToLower((&url.URL{Host: r.Host}).Hostname()), ".")
	if _, err := netip.ParseAddr(name); err == nil || r.TLS != nil || !strings.Contains(name, ".") {
		return true
	}
	return o.ExternalURL != nil && strings.EqualFold(name, o.ExternalURL.Hostname()) ||
		slices.ContainsFunc(privateSuffixes, func(suffix string) bool { return strings.HasSuffix(name, suffix) })
}

// isUserInitiated reports whether a request is known not to come from another site's page.
func (o Options) isUserInitiated(r *http.Request) bool {
	if site := r.Header.Get("Sec-Fetch-Site"); site != "" {
		return site == "same-origin" || site == "none"
	}
	// Browsers leave that header out over plain HTTP, so the Referer decides. Another site can
	// hide its Referer, but it can forge neither ours nor the User-Agent. A request without a
	// Referer is therefore accepted only if it is not from a browser.
	if r.Referer() == "" {
		return !strings.HasPrefix(r.UserAgent(), "Mozilla/")
	}
	from, err := url.Parse(r.Referer())
	return err == nil && (strings.EqualFold(from.Host, r.Host) ||
		o.ExternalURL != nil && strings.EqualFold(from.Host, o.ExternalURL.Host))
}
