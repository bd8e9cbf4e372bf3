version: "2"

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errorlint
    - forbidigo
    - gocognit
    - gocritic
    - gosec
    - intrange
    - misspell
    - modernize
    - nilerr
    - noctx
    - nolintlint
    - predeclared
    - revive
    - rowserrcheck
    - sqlclosecheck
    - testifylint
    - thelper
    - unconvert
    - unparam
    - usestdlibvars
    - usetesting
    - wastedassign
  settings:
    gocognit:
      min-complexity: 30
    gosec:
      excludes:
        - G104 # errcheck does this
        - G115 # conversions follow limits that are checked where the data enters
        - G304 # opening the files that the user names is the program's job
    nolintlint:
      require-explanation: true
      require-specific: true
    forbidigo:
      analyze-types: true
      forbid:
        - pattern: ^decimal\.Decimal\.(Div|Pow)$
          msg: its precision is a global; use internal/base/num
        - pattern: ^time\.LoadLocation$
          msg: it prefers the host's files; use internal/base/zone
        - pattern: ^time\.(Now|Since)$
          msg: the core has no clock
    # Imports run one way: events, store, aggregate, projections, commands, then the doors.
    depguard:
      rules:
        events:
          files: ["**/events/*.go", "!$test"]
          deny:
            - { pkg: github.com/indexledger/indexledger, desc: events come first }
        store:
          files: ["**/events/store/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/indexledger/indexledger/events
            - github.com/indexledger/indexledger/internal/base/cache
            - github.com/indexledger/indexledger/internal/base/private
            - github.com/indexledger/indexledger/internal/base/spool
          deny:
            - { pkg: github.com/indexledger/indexledger, desc: the store knows only events }
        aggregate:
          files: ["**/aggregate/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/indexledger/indexledger/events$
            - github.com/indexledger/indexledger/internal/base/edition
            - github.com/indexledger/indexledger/internal/base/num
            - github.com/indexledger/indexledger/internal/base/private
            - github.com/indexledger/indexledger/internal/base/rulebook
            - github.com/indexledger/indexledger/internal/base/suggest
            - github.com/indexledger/indexledger/internal/base/zone
          deny:
            - { pkg: github.com/indexledger/indexledger, desc: the aggregate knows only events }
            - { pkg: os, desc: the aggregate does no I/O }
            - { pkg: database/sql, desc: the aggregate does no I/O }
        projections:
          files: ["**/projections/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/indexledger/indexledger/events
            - github.com/indexledger/indexledger/aggregate
            - github.com/indexledger/indexledger/projections/internal
            - github.com/indexledger/indexledger/internal/base/cache
            - github.com/indexledger/indexledger/internal/base/digest
            - github.com/indexledger/indexledger/internal/base/disclosed
            - github.com/indexledger/indexledger/internal/base/edition
            - github.com/indexledger/indexledger/internal/base/num
            - github.com/indexledger/indexledger/internal/base/performance
            - github.com/indexledger/indexledger/internal/base/private
            - github.com/indexledger/indexledger/internal/base/rulebook
            - github.com/indexledger/indexledger/internal/base/suggest
          deny:
            - { pkg: github.com/indexledger/indexledger, desc: projections know neither commands nor doors }
            - { pkg: database/sql, desc: projections read through an interface }
        # Within projections: marketdata, engine, history, composition, restate, then the observers.
        marketdata:
          files: ["**/projections/internal/marketdata/**", "**/projections/internal/display/**", "**/projections/internal/question/**", "**/projections/internal/bond/**", "**/projections/internal/capping/**", "**/projections/internal/plain/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/indexledger/indexledger/projections/internal/display
            - github.com/indexledger/indexledger/projections/internal/question
            - github.com/indexledger/indexledger/projections/internal/plain
          deny:
            - { pkg: github.com/indexledger/indexledger/projections/internal, desc: market data and the leaves know no index calculation }
        engine:
          files: ["**/projections/internal/engine/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/indexledger/indexledger/projections/internal/bond
            - github.com/indexledger/indexledger/projections/internal/capping
            - github.com/indexledger/indexledger/projections/internal/display
            - github.com/indexledger/indexledger/projections/internal/marketdata
            - github.com/indexledger/indexledger/projections/internal/plain
          deny:
            - { pkg: github.com/indexledger/indexledger/projections/internal, desc: the engine knows none of its observers }
        history:
          files: ["**/projections/internal/history/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/indexledger/indexledger/projections/internal/display
            - github.com/indexledger/indexledger/projections/internal/engine
            - github.com/indexledger/indexledger/projections/internal/marketdata
            - github.com/indexledger/indexledger/projections/internal/plain
            - github.com/indexledger/indexledger/projections/internal/question
          deny:
            - { pkg: github.com/indexledger/indexledger/projections/internal, desc: history knows only the engine }
        composition:
          files: ["**/projections/internal/composition/**", "**/projections/internal/restate/**", "!$test"]
          deny:
            - { pkg: github.com/indexledger/indexledger/projections/internal/alerts, desc: the observers come last }
            - { pkg: github.com/indexledger/indexledger/projections/internal/explain, desc: the observers come last }
            - { pkg: github.com/indexledger/indexledger/projections/internal/review, desc: the observers come last }
        commands:
          files: ["**/commands/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/indexledger/indexledger/events
            - github.com/indexledger/indexledger/aggregate
            - github.com/indexledger/indexledger/projections$
            - github.com/indexledger/indexledger/commands/internal
            - github.com/indexledger/indexledger/internal/base/spool
            - github.com/indexledger/indexledger/internal/base/private
            - github.com/indexledger/indexledger/internal/base/digest
            - github.com/indexledger/indexledger/internal/base/edition
            - github.com/indexledger/indexledger/internal/base/num
            - github.com/indexledger/indexledger/internal/base/rulebook
            - github.com/indexledger/indexledger/internal/base/suggest
          deny:
            - { pkg: github.com/indexledger/indexledger, desc: commands know no door }
        # The public site is drawn from what is disclosed, so no template can reach what is not.
        site:
          files: ["**/internal/doors/public/site/**", "**/internal/base/disclosed/**", "**/internal/base/locale/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/indexledger/indexledger/internal/answering/report$
            - github.com/indexledger/indexledger/internal/base/disclosed
            - github.com/indexledger/indexledger/internal/base/locale
            - github.com/indexledger/indexledger/internal/base/suggest
            - github.com/indexledger/indexledger/internal/doors/web/console/chart
          deny:
            - { pkg: github.com/indexledger/indexledger, desc: the site cannot import the ledger }
            - { pkg: database/sql, desc: the site cannot read the ledger }
  exclusions:
    presets: [std-error-handling]
    rules:
      - { linters: [forbidigo], text: no clock, path-except: "^(events/[^/]*$|aggregate/|projections/)" }
      - { linters: [unparam], text: \.plan - } # its signature is the Command interface's
      - { linters: [unused], text: withPrivate } # it cannot see private.Of use the embedded field
      - { linters: [gosec], path: _test\.go }
      - { linters: [revive], path: ^events/methods\.go, text: should have comment }

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/indexledger/indexledger]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
