#!/usr/bin/env bash
# Installs emmctl outside the checkout in each way that the README names, and uses it.
# The git URL is this repository's, so the installs from git see only what is committed.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

try_commands() {
  "$@" init --enterprise LC01abcdef
  sed -i 's/^accounts: {}$/accounts: { first-user: { productSet: base } }/' emmctl.yaml
  "$@" plan --sandbox | grep "1 to create"
  "$@" plan --sandbox --format html | grep "<h1.*1 to create"
  "$@" apply --sandbox --auto-approve | grep "Applied: 1 change"
  "$@" plan --sandbox --detailed-exitcode
}

enter_new_project() {
  echo "== $1"
  mkdir "$scratch/$1"
  cd "$scratch/$1"
  echo '{ "private": true, "type": "module" }' > package.json
}

package="$scratch/$(cd "$root" && npm pack --silent --pack-destination "$scratch")"
strays=$(tar -tzf "$package" | grep -vE '^package/(dist/(browser|cmd|src)/.*\.(js|d\.ts)|browser/style\.css|schemas/.*\.json|package\.json|README\.md)$' || true)
if [ -n "$strays" ]; then
  echo "The package holds files that do not run: $strays"
  exit 1
fi

enter_new_project from-file
npm install --loglevel=error "$package"
try_commands npx --no-install emmctl
cat > library.ts <<'TS'
import { loadManifest, openEnterprise, type Report } from "emmctl";
const enterprise = openEnterprise(await loadManifest("."), { sandbox: true });
const plan: Report = await enterprise.plan();
await enterprise.close();
if (plan.changes.length > 0) throw new Error("the library's plan is not empty");
TS
"$root/node_modules/.bin/tsc" --strict --module nodenext --target es2023 --types node --typeRoots "$root/node_modules/@types" library.ts
node library.js

enter_new_project from-git
npm install --loglevel=error "git+file://$root"
try_commands npx --no-install emmctl

enter_new_project global
# Packed first. Given the URL itself, npm starts a second global install that races with its own, and may fail.
npm install --loglevel=error --global --prefix "$PWD/.prefix" "$(npm pack -s "git+file://$root")"
try_commands "$PWD/.prefix/bin/emmctl"
