#!/usr/bin/env bash
# Installs emmctl outside the checkout in each way that the README names, and uses it.
# The git URL is this repository's, so that way sees only what is committed.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

use() {
  "$@" init --enterprise LC01abcdef
  "$@" plan --sandbox | grep "1 to create"
  "$@" apply --sandbox --auto-approve | grep "Applied: 1 change"
  "$@" plan --sandbox --detailed-exitcode
}

project() {
  echo "== $1"
  mkdir "$work/$1"
  cd "$work/$1"
  echo '{ "private": true, "type": "module" }' > package.json
}

package="$work/$(cd "$root" && npm pack --silent --pack-destination "$work")"
strays=$(tar -tzf "$package" | grep -vE '^package/(dist/(cmd|src)/.*\.(js|d\.ts)|schemas/.*\.json|package\.json|README\.md)$' || true)
[ -z "$strays" ] || { echo "The package holds files that do not run: $strays"; exit 1; }

project from-file
npm install --silent "$package"
use npx --no-install emmctl
cat > library.ts <<'TS'
import { loadManifest, openEnterprise, type Report } from "emmctl";
const enterprise = openEnterprise(await loadManifest("."), { sandbox: true });
const plan: Report = await enterprise.plan();
await enterprise.close();
if (plan.changes.length > 0) throw new Error("the library's plan is not empty");
TS
"$root/node_modules/.bin/tsc" --strict --module nodenext --target es2023 --types node --typeRoots "$root/node_modules/@types" library.ts
node library.js

project from-git
npm install --silent "git+file://$root"
use npx --no-install emmctl

project global
npm install --silent --global --install-links --prefix "$PWD/.prefix" "git+file://$root"
use "$PWD/.prefix/bin/emmctl"
