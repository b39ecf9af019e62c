package query

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/base64"
	"encoding/pem"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/crypto/bcrypt"

	"forecast_exporter/internal/prom/promtest"
)

func writeFile(t *testing.T, path, text string) string {
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func TestSecretsStayOutOfMessages(t *testing.T) {
	const secret = "hunter2+"
	file := writeFile(t, filepath.Join(t.TempDir(), "secret"), secret)
	echo := func(r *http.Request) string {
		_, password, _ := r.BasicAuth()
		return fmt.Sprint(r.RequestURI, r.URL.Query(), r.Header, password)
	}
	servers := map[string]string{
		"down": "http://" + promtest.FreeAddress(t),
		"error": serve(t, func(w http.ResponseWriter, r *http.Request) {
			http.Error(w, echo(r), http.StatusBadRequest)
		}),
		"redirect": serve(t, func(w http.ResponseWriter, r *http.Request) {
			http.Redirect(w, r, "/login?next="+r.RequestURI, http.StatusFound)
		}),
		"warning": serve(t, func(w http.ResponseWriter, r *http.Request) {
			fmt.Fprintf(w, `{"status":"success","warnings":[%q],"data":{"result":[]}}`, echo(r))
		}),
	}
	for name, url := range servers {
		for _, source := range []*Source{
			newSource(t, strings.Replace(url, "//", "//user:"+secret+"@", 1)),
			newSource(t, url+"?key=hunter2%2B"),
			newSource(t, url, "params: {key: "+secret+"}"),
			newSource(t, url, "params: {key: "+secret+"}", "protocol: remote_read"),
			newSource(t, url, "basic_auth: {username: user, password_file: "+file+"}"),
			newSource(t, url, "authorization: {credentials_file: "+file+"}"),
			newSource(t, url, "http_headers: {X-Key: {files: ["+file+"]}}"),
			newSource(t, url,
				"oauth2: {client_id: user, client_secret: "+secret+", token_url: '"+servers["error"]+"?key=hunter2'}"),
			newSource(t, url, "oauth2: {client_id: user, token_url: '"+servers["down"]+"?key=hunter2'}"),
		} {
			result, err := source.Follow(oneHour).Update(t.Context(), epoch)
			require.True(t, err != nil || len(result.Warnings) > 0)
			shown := fmt.Sprint(err, result.Warnings)
			require.NotContains(t, shown, "hunter2", name)
			require.NotContains(t, shown, base64.StdEncoding.EncodeToString([]byte("user:"+secret)), name)
		}
	}
}

func TestRedirects(t *testing.T) {
	other := serve(t, func(http.ResponseWriter, *http.Request) { t.Error("a redirect to another host was followed") })
	url := serve(t, func(w http.ResponseWriter, r *http.Request) {
		_, password, _ := r.BasicAuth()
		switch first, rest, _ := strings.Cut(r.URL.Path[1:], "/"); {
		case first == "away":
			http.Redirect(w, r, other, http.StatusTemporaryRedirect)
		case first == "loop":
			http.Redirect(w, r, r.URL.Path, http.StatusTemporaryRedirect)
		case first == "moved":
			http.Redirect(w, r, "/"+rest, http.StatusPermanentRedirect)
		case password == "p" && r.PostFormValue("query") == "x":
			fmt.Fprint(w, emptyReply)
		}
	})
	const auth = "basic_auth: {username: u, password: p}"
	update(t, newSource(t, url+"/moved", auth).Follow(oneHour), epoch)
	requireFailure(t, newSource(t, url+"/moved", auth, "follow_redirects: false").Follow(oneHour), epoch,
		reasonBadReply, "not followed")
	requireFailure(t, newSource(t, url+"/away", auth).Follow(oneHour), epoch, reasonBadReply,
		other+", which is not followed")
	requireFailure(t, newSource(t, url+"/loop", auth).Follow(oneHour), epoch, reasonBadReply, "not followed")
}

// selfSigned returns a certificate that serves as its own authority, for a server or a client.
func selfSigned(t *testing.T) (certificate, key string) {
	private, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	require.NoError(t, err)
	template := &x509.Certificate{NotAfter: time.Now().Add(day), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}}
	template.Subject.CommonName = rand.Text()
	certificateDER, err := x509.CreateCertificate(rand.Reader, template, template, private.Public(), private)
	require.NoError(t, err)
	keyDER, err := x509.MarshalPKCS8PrivateKey(private)
	require.NoError(t, err)
	encode := func(kind string, der []byte) string {
		return string(pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}))
	}
	return encode("CERTIFICATE", certificateDER), encode("PRIVATE KEY", keyDER)
}

func TestRotatedPassword(t *testing.T) {
	server := promtest.Prometheus(t, promtest.Options{
		History: []promtest.Series{{Metric: "x", Start: epoch, Step: step, Values: []float64{1}}},
		Files:   map[string]string{"web.yml": ""},
		Flags:   []string{"--web.config.file=web.yml"},
	})
	for _, protocol := range []string{protocolRange, protocolRemoteRead} {
		file := filepath.Join(t.TempDir(), "password")
		follower := newSource(t, server.URL, "protocol: "+protocol,
			"basic_auth: {username: user, password_file: "+file+"}").Follow(oneHour)
		requireFailure(t, follower, epoch, reasonUnauthorized, file)
		for _, password := range []string{"first", "second"} {
			hash, err := bcrypt.GenerateFromPassword([]byte(password), bcrypt.MinCost)
			require.NoError(t, err)
			server.WriteFile(t, "web.yml", fmt.Sprintf("basic_auth_users: {user: %q}", hash))
			if password == "second" {
				requireFailure(t, follower, epoch, reasonUnauthorized, "401")
			}
			writeFile(t, file, password+"\n")
			require.Len(t, update(t, follower, epoch).Windows, 1)
		}
	}
}

func TestRotatedCertificates(t *testing.T) {
	var current atomic.Pointer[tls.Config]
	server := httptest.NewUnstartedServer(answer(http.StatusOK, "application/json", emptyReply))
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.Config.SetKeepAlivesEnabled(false)
	server.TLS = &tls.Config{GetConfigForClient: func(*tls.ClientHelloInfo) (*tls.Config, error) {
		return current.Load(), nil
	}}
	server.StartTLS()
	defer server.Close()

	certFile, keyFile := filepath.Join(t.TempDir(), "cert"), filepath.Join(t.TempDir(), "key")
	rotateServer := func() (rotateClient func()) {
		certificate, key := selfSigned(t)
		pair, err := tls.X509KeyPair([]byte(certificate), []byte(key))
		require.NoError(t, err)
		clients := x509.NewCertPool()
		clients.AddCert(pair.Leaf)
		current.Store(&tls.Config{
			Certificates: []tls.Certificate{pair}, ClientCAs: clients, ClientAuth: tls.RequireAndVerifyClientCert,
		})
		return func() {
			writeFile(t, certFile, certificate)
			writeFile(t, keyFile, key)
		}
	}
	rotateServer()()
	follower := newSource(t, server.URL,
		fmt.Sprintf("tls_config: {ca_file: %q, cert_file: %[1]q, key_file: %q}", certFile, keyFile)).Follow(oneHour)
	update(t, follower, at(0))

	rotateClient := rotateServer()
	requireFailure(t, follower, at(1), reasonUnreachable, "certificate")
	rotateClient()
	update(t, follower, at(2))
}
