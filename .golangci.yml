version: "2"
linters:
  default: standard
  enable: [bodyclose, copyloopvar, depguard, errorlint, gocritic, misspell, nilerr, nolintlint, revive, unconvert, unparam, usestdlibvars]
  settings:
    # The floors of docs/architecture.md. Each rule lists what its files may import from this module.
    depguard:
      rules:
        base:
          list-mode: lax
          files: ["**/internal/base/**", "!$test"]
          allow:
            - github.com/tandem-sim/tandem/internal/base
          deny: [&above {pkg: github.com/tandem-sim/tandem, desc: "imports run down the floors of docs/architecture.md"}]
        ets-and-lbts:
          list-mode: lax
          files: ["**/pkg/ets/**", "**/pkg/lbts/**", "!$test"]
          allow:
            - github.com/tandem-sim/tandem/internal/base
          deny: [*above]
        spec:
          list-mode: lax
          files: ["**/internal/spec/**", "!$test"]
          allow:
            - github.com/tandem-sim/tandem/internal/base
            - github.com/tandem-sim/tandem/pkg/ets
            - github.com/tandem-sim/tandem/pkg/lbts
            - github.com/tandem-sim/tandem/internal/spec
          deny: [*above]
        # The core has no network, file, clock or goroutine, so it runs the same under a simulated network.
        core:
          list-mode: strict
          files: ["**/internal/core/**", "!$test"]
          allow: [bytes, cmp, crypto/sha256, encoding/hex, encoding/json, errors, fmt, hash, iter, maps, math, runtime/debug, slices, sort, strconv, strings, unicode,
            github.com/tandem-sim/tandem/internal/base,
            github.com/tandem-sim/tandem/pkg/ets,
            github.com/tandem-sim/tandem/pkg/lbts,
            github.com/tandem-sim/tandem/internal/spec,
            github.com/tandem-sim/tandem/internal/core]
        bus:
          list-mode: lax
          files: ["**/internal/bus/**", "!$test"]
          allow:
            - github.com/tandem-sim/tandem/internal/base
            - github.com/tandem-sim/tandem/pkg/ets
            - github.com/tandem-sim/tandem/internal/core/protocol$
            - github.com/tandem-sim/tandem/internal/bus
          deny: [*above]
        observe:
          list-mode: lax
          files: ["**/internal/observe/**", "!$test"]
          allow:
            - github.com/tandem-sim/tandem/internal/base
            - github.com/tandem-sim/tandem/pkg/ets
            - github.com/tandem-sim/tandem/pkg/lbts
            - github.com/tandem-sim/tandem/internal/spec
            - github.com/tandem-sim/tandem/internal/core
            - github.com/tandem-sim/tandem/internal/observe
          deny: [*above, {pkg: github.com/nats-io, desc: "what people read does not come from NATS"}]
        host:
          list-mode: lax
          files: ["**/internal/host/**", "!$test"]
          allow:
            - github.com/tandem-sim/tandem/internal/base
            - github.com/tandem-sim/tandem/pkg/ets
            - github.com/tandem-sim/tandem/pkg/lbts
            - github.com/tandem-sim/tandem/internal/spec
            - github.com/tandem-sim/tandem/internal/core
            - github.com/tandem-sim/tandem/internal/bus
            - github.com/tandem-sim/tandem/internal/observe/fom
            - github.com/tandem-sim/tandem/internal/observe/metrics
            - github.com/tandem-sim/tandem/internal/observe/results
            - github.com/tandem-sim/tandem/internal/observe/telemetry
            - github.com/tandem-sim/tandem/internal/host
            - github.com/tandem-sim/tandem/sdk
          deny: [*above]
        handler:
          list-mode: lax
          files: ["**/pkg/handler/*.go", "!$test"]
          allow:
            - github.com/tandem-sim/tandem/internal/base
            - github.com/tandem-sim/tandem/pkg/ets
            - github.com/tandem-sim/tandem/pkg/lbts
            - github.com/tandem-sim/tandem/internal/spec
            - github.com/tandem-sim/tandem/internal/core
            - github.com/tandem-sim/tandem/internal/host
          deny: [*above]
        # Ways to write a model reach the federation only as a user's model does.
        blocks:
          list-mode: lax
          files: ["**/internal/blocks/**", "!$test"]
          allow:
            - github.com/tandem-sim/tandem/internal/base
            - github.com/tandem-sim/tandem/pkg/ets
            - github.com/tandem-sim/tandem/internal/spec
            - github.com/tandem-sim/tandem/internal/core/resource
            - github.com/tandem-sim/tandem/internal/core/stats
            - github.com/tandem-sim/tandem/internal/blocks
            - github.com/tandem-sim/tandem/pkg/handler$
          deny: [*above]
        devs-and-process:
          list-mode: lax
          files: ["**/pkg/devs/**", "**/pkg/process/**", "!$test"]
          allow:
            - github.com/tandem-sim/tandem/internal/base
            - github.com/tandem-sim/tandem/pkg/ets
            - github.com/tandem-sim/tandem/pkg/handler$
          deny: [*above]
        examples:
          list-mode: lax
          files: ["**/examples/**", "!$test"]
          allow:
            - github.com/tandem-sim/tandem/pkg
            - github.com/tandem-sim/tandem/examples
          deny: [*above]
        run:
          list-mode: lax
          files: ["**/internal/run/**", "**/pkg/handler/handlertest/**", "!$test"]
          allow:
            - github.com/tandem-sim/tandem/internal/base
            - github.com/tandem-sim/tandem/internal/spec
            - github.com/tandem-sim/tandem/internal/core
            - github.com/tandem-sim/tandem/internal/bus
            - github.com/tandem-sim/tandem/internal/observe
            - github.com/tandem-sim/tandem/internal/host
            - github.com/tandem-sim/tandem/internal/blocks
            - github.com/tandem-sim/tandem/internal/run
            - github.com/tandem-sim/tandem/pkg
            - github.com/tandem-sim/tandem/examples$
          deny: [*above]
    misspell:
      locale: UK
      mode: restricted
      ignore-rules: [normalize, normalizes, normalized, color, analyze, serialize, initialize]
  exclusions:
    presets: [std-error-handling]
formatters:
  enable: [gofmt]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
