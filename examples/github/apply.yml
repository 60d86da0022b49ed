# Applies each enterprise after a merge. To let a blocked plan through, run it by hand with an allowance.
name: emmctl apply
on:
  push:
    branches: [main]
  workflow_dispatch:
    inputs:
      allow-removals: { description: Removals to let past the guards, default: "0" }

permissions:
  contents: read

jobs:
  apply:
    if: github.ref == 'refs/heads/main'
    environment: play
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        enterprise: [retail, kiosks]
    concurrency: emmctl-apply-${{ matrix.enterprise }}
    env:
      MANIFEST: enterprises/${{ matrix.enterprise }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 22 }
      - run: npm ci
      - name: Apply
        env:
          EMMCTL_DATABASE_URL: ${{ secrets.EMMCTL_DATABASE_URL }}
          GOOGLE_KEY: ${{ secrets.GOOGLE_KEY }}
          KIOSK_API_KEY: ${{ secrets.KIOSK_API_KEY }}
          ALLOW_REMOVALS: ${{ inputs.allow-removals }}
        run: |
          export GOOGLE_APPLICATION_CREDENTIALS="$RUNNER_TEMP/key.json"
          printf '%s' "$GOOGLE_KEY" > "$GOOGLE_APPLICATION_CREDENTIALS"
          npx emmctl plan -f "$MANIFEST" --allow-removals "${ALLOW_REMOVALS:-0}" --out merged.plan
          # A retried old job must not undo a newer one. If a newer one applies after this check,
          # the saved plan is stale and is refused.
          git fetch --quiet --depth 1 origin main
          if [ "$(git rev-parse FETCH_HEAD)" != "$(git rev-parse HEAD)" ]; then
            echo "main has moved on, and its newest commit's job applies it."
            exit 0
          fi
          npx emmctl apply merged.plan --lock-timeout 600
