#!/usr/bin/env bash
# Installs emmctl outside the checkout in each way that the README names, and uses it.
# The git URL is this repository's, so the installs from git see only what is committed.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'wait; rm -rf "$scratch"' EXIT

# Each in a folder of its own, since both versions of Node bring a command of the same name.
install_tool() {
  npm install --loglevel=error --no-audit --no-fund --prefix "$scratch/tools/$1" "$1" >/dev/null
}

tool() {
  echo "$scratch/tools/$1/node_modules/.bin/${1%@*}"
}

enter_new_project() {
  echo "== $1"
  mkdir "$scratch/$1"
  cd "$scratch/$1"
  echo '{ "private": true, "type": "module" }' > package.json
}

try_command() {
  "$@" init --enterprise LC01abcdef
  sed -i 's/^accounts: {}$/accounts: { first-user: { productSet: base } }/' emmctl.yaml
  "$@" apply --sandbox --auto-approve | grep "Applied: 1 change"
}

install_from_git() {
  enter_new_project from-git
  npm install --loglevel=error --no-audit --no-fund "git+file://$root"
  try_command npx --no-install emmctl

  enter_new_project global
  # Packed first. Given the URL itself, npm starts a second global install that races with its own, and may fail.
  npm install --loglevel=error --no-audit --no-fund --global --prefix "$PWD/.prefix" "$(npm pack -s "git+file://$root")"
  try_command "$PWD/.prefix/bin/emmctl"
}

# Each of these builds emmctl anew, so they run beside the rest.
install_from_git > "$scratch/git.log" 2>&1 &
git_job=$!

package="$scratch/$(cd "$root" && npm pack --silent --pack-destination "$scratch")"
shipped='dist/(.*\.js|src/index\.d\.ts|embedded-seed\.br|THIRD-PARTY-NOTICES\.txt)|browser/style\.css|schemas/[^/]*\.json|package\.json|README\.md'
strays=$(tar -tzf "$package" | grep -vE "^package/($shipped)$" || true)
if [ -n "$strays" ]; then
  echo "The package holds files that do not run: $strays"
  exit 1
fi

for name in pnpm@10 yarn@1 node@22 node@24; do install_tool "$name"; done

# Each manager installs on this machine's Node, and refuses a package that needs a newer one. The three copies then run
# on one version of Node each, which takes a third of the time of every pair.
enter_new_project npm
npm install --loglevel=error --no-audit --no-fund --engine-strict "$package"
node "$root/scripts/try-installed.mjs"

enter_new_project pnpm
# With nothing hoisted, emmctl can load only the packages that it declares.
"$(tool pnpm@10)" add --loglevel=error --config.engine-strict=true --config.hoist=false --store-dir "$scratch/pnpm-store" "$package"
"$(tool node@22)" "$root/scripts/try-installed.mjs"

enter_new_project yarn
# From its usual cache, yarn would take an earlier file of the same version.
"$(tool yarn@1)" add --silent --non-interactive --cache-folder "$scratch/yarn-cache" "$package"
"$(tool node@24)" "$root/scripts/try-installed.mjs"

status=0
wait "$git_job" || status=$?
cat "$scratch/git.log"
exit "$status"
