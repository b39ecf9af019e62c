version: "2"

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - errorlint
    - gocritic
    - intrange
    - misspell
    - modernize
    - nilerr
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usestdlibvars
    - usetesting
    - depguard
  settings:
    depguard:
      rules:
        # Each of these links far more of the clouds' and Kubernetes's SDKs than authentication needs.
        shipped:
          files: ["!$test", "!**/e2e/**"]
          deny:
            - pkg: github.com/prometheus/prometheus/tsdb$
            - pkg: github.com/prometheus/prometheus/rules
            - pkg: github.com/prometheus/prometheus/config
            - pkg: github.com/prometheus/prometheus/storage/remote$
            - pkg: github.com/prometheus/prometheus/web
  exclusions:
    presets: [std-error-handling]

formatters:
  enable: [gofumpt, goimports]
  settings:
    goimports:
      local-prefixes: [forecast_exporter]
    gofumpt:
      module-path: forecast_exporter

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
