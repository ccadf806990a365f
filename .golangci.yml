version: "2"
linters:
  default: standard
  enable:
    - depguard
    - errorlint
    - misspell
    - nolintlint
    - revive
    - unconvert
    - unparam
  settings:
    # The direction of imports, as docs/architecture.md draws it. Tests may look upwards.
    depguard:
      rules:
        ground:
          list-mode: lax
          files: ["**/pkg/internal/**", "**/pkg/packet/**", "!**/pkg/internal/study/**", "!$test"]
          allow: [lindley/pkg/internal/]
          deny:
            - {pkg: lindley/, desc: the ground imports no stage}
            - {pkg: lindley/pkg/internal/study, desc: the ground knows nothing of scenarios}
        stages:
          list-mode: lax
          files: ["**/pkg/trace/**", "**/pkg/traffic/**", "**/pkg/queue/**", "**/pkg/analytic/**", "**/pkg/stats/**", "!$test"]
          allow: [lindley/pkg/internal/, lindley/pkg/packet, lindley/pkg/trace, lindley/pkg/traffic, lindley/pkg/queue, lindley/pkg/analytic, lindley/pkg/stats]
          deny:
            - {pkg: lindley/, desc: a stage is a plain library}
            - {pkg: lindley/pkg/internal/study, desc: a stage knows nothing of scenarios}
            - {pkg: github.com/BurntSushi/toml, desc: a stage knows nothing of scenarios}
        table:
          list-mode: lax
          files: ["**/pkg/table/**", "!$test"]
          allow: [lindley/pkg/internal/, lindley/pkg/packet, lindley/pkg/table, lindley/pkg/trace]
          deny:
            - {pkg: lindley/, desc: tables are stored without knowing what they hold}
            - {pkg: lindley/pkg/internal/study, desc: tables are stored without knowing what they hold}
        language:
          list-mode: lax
          files: ["**/pkg/internal/study/**", "**/pkg/scenario/**", "!$test"]
          deny:
            - {pkg: lindley/pkg/experiment, desc: a scenario is declared without the code that runs it}
            - {pkg: lindley/pkg/report, desc: a scenario is declared without the code that draws it}
            - {pkg: lindley/pkg/diff, desc: a scenario is declared without the code that compares results}
        readers:
          list-mode: lax
          files: ["**/pkg/report/**", "**/pkg/diff/**", "!$test"]
          allow: [lindley/pkg/internal/, lindley/pkg/internal/study/result, lindley/pkg/internal/study/figure, lindley/pkg/table, lindley/pkg/report/internal]
          deny:
            - {pkg: lindley/, desc: reports and comparisons come from the stored tables alone}
            - {pkg: lindley/pkg/internal/study, desc: reports and comparisons come from the stored tables alone}
    misspell:
      locale: ""
  exclusions:
    presets:
      - std-error-handling
formatters:
  enable:
    - gofmt
    - goimports
  settings:
    goimports:
      local-prefixes: [lindley]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
run:
  allow-parallel-runners: true
