package promtest

import (
	"bytes"
	"encoding/json"
	"io"
	"net"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/common/model"
	"github.com/stretchr/testify/require"
)

const (
	configFile   = "config.yml"
	logFile      = "server.log"
	startTimeout = 2 * time.Minute
)

// client keeps no connections, whose goroutines would look like leaks.
var client = &http.Client{Transport: &http.Transport{DisableKeepAlives: true}, Timeout: time.Minute}

// Server is a running server.
type Server struct {
	// URL is the base URL, and Address its host and port.
	URL, Address string
	// Dir holds the configuration, the files and the data.
	Dir string

	program Program
	flags   []string
	process *os.Process
	exited  chan struct{}
}

// Program says how to run a server.
type Program struct {
	Binary string
	// Args gives the command line that has it listen at address.
	Args func(address string) []string
	// ReadyPath answers 200 once it is ready.
	ReadyPath string
}

// Flags gives [Program.Args] for a server that takes its address in one flag.
func Flags(listenFlag string, others ...string) func(string) []string {
	return func(address string) []string { return append(slices.Clip(others), listenFlag+"="+address) }
}

// Run starts any server. It leaves [Options.History] to the caller, and writes [Options.Config] to config.yml.
func Run(t testing.TB, program Program, options Options) *Server {
	t.Helper()
	server := newServer(t, program, options)
	server.Start(t)
	return server
}

// FreeAddress returns a loopback address that nothing listens on.
func FreeAddress(t testing.TB) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer listener.Close()
	return listener.Addr().String()
}

func newServer(t testing.TB, program Program, options Options) *Server {
	t.Helper()
	s := &Server{Dir: t.TempDir(), program: program, flags: options.Flags}
	s.WriteFile(t, configFile, options.Config)
	for name, text := range options.Files {
		s.WriteFile(t, name, text)
	}
	t.Cleanup(func() {
		s.Stop()
		if t.Failed() {
			t.Logf("The log of %s ends:\n%s", filepath.Base(program.Binary), s.logTail())
		}
	})
	return s
}

// Start returns once the server is ready. After Stop, it brings the server back at the same address.
func (s *Server) Start(t testing.TB) {
	t.Helper()
	firstStart := s.Address == ""
	for range 5 {
		if firstStart {
			s.Address = FreeAddress(t)
			s.URL = "http://" + s.Address
		}
		s.launch(t)
		if s.awaitReady(t) {
			return
		}
		// Another process can take a free port before the server does.
		if !strings.Contains(s.logTail(), "address already in use") {
			break
		}
	}
	t.Fatalf("%s exited before it was ready", filepath.Base(s.program.Binary))
}

func (s *Server) launch(t testing.TB) {
	t.Helper()
	log, err := os.Create(filepath.Join(s.Dir, logFile))
	require.NoError(t, err)
	defer log.Close()
	cmd := exec.Command(s.program.Binary, append(s.program.Args(s.Address), s.flags...)...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = s.Dir, log, log
	dieWithParent(cmd)
	require.NoError(t, cmd.Start())
	exited := make(chan struct{})
	s.process, s.exited = cmd.Process, exited
	go func() {
		_ = cmd.Wait()
		close(exited)
	}()
}

func (s *Server) awaitReady(t testing.TB) bool {
	t.Helper()
	timeout := time.After(startTimeout)
	for {
		select {
		case <-s.exited:
			return false
		case <-timeout:
			t.Fatalf("%s was not ready after %s", filepath.Base(s.program.Binary), startTimeout)
		case <-time.After(20 * time.Millisecond):
		}
		if resp, err := client.Get(s.URL + s.program.ReadyPath); err == nil {
			resp.Body.Close()
			if resp.StatusCode == http.StatusOK {
				return true
			}
		}
	}
}

// Stop kills the server and waits for it to go.
func (s *Server) Stop() {
	if s.process != nil {
		_ = s.process.Kill() // It may have exited already.
		<-s.exited
	}
}

func (s *Server) logTail() string {
	log, _ := os.ReadFile(filepath.Join(s.Dir, logFile))
	return string(log[max(0, len(log)-8<<10):])
}

// WriteFile writes a file beside the configuration.
func (s *Server) WriteFile(t testing.TB, name, text string) {
	t.Helper()
	path := filepath.Join(s.Dir, name)
	require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o700))
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
}

// Reload replaces the configuration, for when it must name something that started after the server.
func (s *Server) Reload(t testing.TB, config string) {
	t.Helper()
	s.WriteFile(t, configFile, config)
	s.call(t, http.MethodPost, "/-/reload", nil, nil)
}

// Query evaluates a vector expression now. Within require.EventuallyWithT, t can be the collector.
func (s *Server) Query(t require.TestingT, expr string) model.Vector {
	var reply struct{ Data struct{ Result model.Vector } }
	require.NoError(t,
		json.Unmarshal(s.call(t, http.MethodGet, "/api/v1/query?query="+url.QueryEscape(expr), nil, nil), &reply))
	return reply.Data.Result
}

func (s *Server) call(t require.TestingT, method, path string, header http.Header, body []byte) []byte {
	req, err := http.NewRequest(method, s.URL+path, bytes.NewReader(body))
	require.NoError(t, err)
	req.Header = header
	resp, err := client.Do(req)
	require.NoError(t, err)
	defer resp.Body.Close()
	reply, err := io.ReadAll(resp.Body)
	require.NoError(t, err)
	require.Less(t, resp.StatusCode, http.StatusMultipleChoices, "%s %s: %s", method, path, reply)
	return reply
}
