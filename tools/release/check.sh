#!/usr/bin/env bash
# Holds this checkout to what each release promised: its exported Go names, and its scenarios.
# A release is recorded as COMMIT.api beside this script. In a checkout of it, that is made by
#   GOFLAGS=-trimpath apidiff -m -w COMMIT.api lindley
set -euo pipefail
cd "$(dirname "$0")/../.."
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT

for record in tools/release/*.api; do
  release=$(basename "$record" .api)
  broken=$(bin/apidiff -m -incompatible "$record" lindley 2>"$work/log") || { cat "$work/log" >&2; exit 1; }
  if [[ -n $broken ]]; then
    printf 'programs written against %s would break:\n%s\n' "$release" "$broken" >&2
    exit 1
  fi
  mkdir "$work/$release"
  git archive "$release" scenarios | tar --extract --directory "$work/$release"
  bin/runner "$work/$release"/scenarios/*.toml --strict --quiet --out "$work/$release/results"
  echo "$release: its exported names stand, and its scenarios pass unchanged"
done
