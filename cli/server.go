package cli

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"os"
	"os/signal"
	"path"
	"runtime/debug"
	"strings"
	"syscall"
	"time"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/alecthomas/kingpin/v2"
	"github.com/prometheus/common/promslog"
	logflag "github.com/prometheus/common/promslog/flag"
	"github.com/prometheus/common/version"
	"github.com/prometheus/exporter-toolkit/web"
	"github.com/prometheus/exporter-toolkit/web/kingpinflag"

	"forecast_exporter/exporter"
)

const shutdownGrace = 5 * time.Second

// server holds the flags that serve, demo and explore share.
type server struct {
	web         *web.FlagConfig
	prefix      *string
	externalURL urlFlag
	log         promslog.Config
}

func addServerFlags(cmd *kingpin.CmdClause, address string) *server {
	s := &server{web: kingpinflag.AddFlags(cmd, address), log: promslog.Config{
		Level: promslog.NewLevel(), Format: promslog.NewFormat(),
	}}
	s.prefix = cmd.Flag("web.route-prefix", "A path before every route, for a proxy that does not strip its own.").
		PlaceHolder("PATH").String()
	cmd.Flag("web.external-url",
		"Where users reach this server. Without TLS, Explore answers under a public DNS name only if it "+
			"is given here.").
		PlaceHolder("URL").SetValue(&s.externalURL)
	cmd.Flag(logflag.LevelFlagName, logflag.LevelFlagHelp).Default("info").SetValue(s.log.Level)
	cmd.Flag(logflag.FormatFlagName, logflag.FormatFlagHelp).Default("logfmt").SetValue(s.log.Format)
	return s
}

type listenFunc func(*http.Server, *web.FlagConfig, *slog.Logger) error

// listenAndAnnounce returns a listenFunc that calls announce with the server's base URL. It does so only
// after the port is bound, so that no address is printed for a server that cannot start.
func (s *server) listenAndAnnounce(announce func(base string)) listenFunc {
	return func(httpServer *http.Server, flags *web.FlagConfig, logger *slog.Logger) error {
		httpServer.BaseContext = func(l net.Listener) context.Context {
			announce("http://" + path.Join(l.Addr().String(), *s.prefix))
			return context.Background()
		}
		return web.ListenAndServe(httpServer, flags, logger)
	}
}

func (s *server) logger(logs io.Writer) *slog.Logger {
	s.log.Writer = logs
	return promslog.New(&s.log)
}

// serve runs an exporter until ctx ends, and reloads it on SIGHUP.
func (s *server) serve(ctx context.Context, options exporter.Options, logs io.Writer, listen listenFunc) error {
	hangups := make(chan os.Signal, 1)
	signal.Notify(hangups, syscall.SIGHUP)
	defer signal.Stop(hangups)

	logger := s.logger(logs)
	tuneMemory(logger)
	options.Logger, options.ExternalURL = logger, s.externalURL.URL
	e, err := exporter.Start(options)
	if err != nil {
		return err
	}
	defer e.Close()
	logger.Info("Started "+program, "version", version.Info())

	ctx, stop := context.WithCancel(ctx)
	defer stop()
	go func() {
		for {
			select {
			case <-hangups:
				_ = e.Reload() // It logs and exposes a failure.
			case <-ctx.Done():
				return
			}
		}
	}()
	return s.run(ctx, e, logger, listen)
}

// run serves handler until ctx ends.
func (s *server) run(ctx context.Context, handler http.Handler, logger *slog.Logger, listen listenFunc) error {
	httpServer := &http.Server{
		Handler:           underPrefix(*s.prefix, handler),
		ReadHeaderTimeout: 10 * time.Second,
		ReadTimeout:       30 * time.Second,
		WriteTimeout:      2 * time.Minute,
		IdleTimeout:       5 * time.Minute,
	}
	failed := make(chan error, 1)
	go func() { failed <- listen(httpServer, s.web, logger) }()
	select {
	case err := <-failed:
		return fmt.Errorf("cannot serve; check --web.listen-address and --web.config.file: %w", err)
	case <-ctx.Done():
		logger.Info("Shutting down")
		return shutDownGracefully(context.WithoutCancel(ctx), httpServer)
	}
}

func shutDownGracefully(ctx context.Context, server *http.Server) error {
	ctx, cancel := context.WithTimeout(ctx, shutdownGrace)
	defer cancel()
	if server.Shutdown(ctx) != nil {
		return server.Close()
	}
	return nil
}

func underPrefix(prefix string, handler http.Handler) http.Handler {
	if prefix = strings.Trim(prefix, "/"); prefix == "" {
		return handler
	}
	prefix = "/" + prefix
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch {
		case r.URL.Path == "/" || r.URL.Path == prefix:
			http.Redirect(w, r, prefix+"/", http.StatusFound)
		case strings.HasPrefix(r.URL.Path, prefix+"/"):
			http.StripPrefix(prefix, handler).ServeHTTP(w, r)
		default:
			http.NotFound(w, r)
		}
	})
}

// gcPercent is low because the heap is mostly histories without pointers. Those cost the
// collector next to nothing, so it can run often and keep the process close to its live size.
const gcPercent = 5

// tuneMemory sets the garbage collector's pace and memory limit, unless GOGC and GOMEMLIMIT do. The
// CPU limit of a container needs nothing here, as Go follows it by itself.
func tuneMemory(logger *slog.Logger) {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(gcPercent)
	}
	if _, err := memlimit.Set(memlimit.WithProvider(memlimit.FromCgroup)); err != nil {
		logger.Debug("Found no container memory limit", "err", err)
	}
}
