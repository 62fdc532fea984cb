package watch

import (
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
)

// With trusted types required and no policy allowed, the browser itself refuses
// to turn any string into markup.
const contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"

// CheckAddress refuses all but loopback, since the page asks for no password.
func CheckAddress(address string) error {
	host, _, err := net.SplitHostPort(address)
	if err != nil {
		return fmt.Errorf("--http %q is not an address such as 127.0.0.1:8080", address)
	}
	if !isLoopback(host) {
		return fmt.Errorf("--http %q is not on loopback, and the page has no login: use 127.0.0.1, and `ssh -L` from another machine", address)
	}
	return nil
}

func isLoopback(host string) bool {
	address, err := netip.ParseAddr(host)
	return strings.EqualFold(host, "localhost") || err == nil && address.IsLoopback()
}

// guard keeps other sites out of a page that the user's browser can reach: by
// Host those that point their own name at loopback, and by Origin the rest. Any
// port will do, as a tunnel changes it.
func guard(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", contentPolicy)
		w.Header().Set("Cross-Origin-Resource-Policy", "same-origin")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cache-Control", "no-store")
		switch {
		case !isLoopback((&url.URL{Host: r.Host}).Hostname()):
			http.Error(w, "open this page at localhost or 127.0.0.1", http.StatusForbidden)
		case isForeign(r):
			http.Error(w, "other sites may not read this page", http.StatusForbidden)
		default:
			next.ServeHTTP(w, r)
		}
	})
}

// isForeign lets another site link to the page, and nothing more.
func isForeign(r *http.Request) bool {
	origin, site := r.Header.Get("Origin"), r.Header.Get("Sec-Fetch-Site")
	return origin != "" && origin != "http://"+r.Host || (site == "cross-site" || site == "same-site") && r.URL.Path != "/"
}
