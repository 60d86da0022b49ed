# Checks each enterprise every night. Drift and failing devices each open an issue, or update the open one.
# An error fails the job. So does a change on main that no job has applied. Each check runs whatever the others find.
name: emmctl drift
on:
  schedule:
    - cron: "17 3 * * *"
  workflow_dispatch:

permissions:
  contents: read
  issues: write

jobs:
  drift:
    environment: play
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        enterprise: [retail, kiosks]
    env:
      MANIFEST: enterprises/${{ matrix.enterprise }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 22 }
      - run: npm ci
      - name: Check
        env:
          EMMCTL_DATABASE_URL: ${{ secrets.EMMCTL_READ_ONLY_DATABASE_URL }}
          GOOGLE_KEY: ${{ secrets.GOOGLE_KEY }}
        run: |
          export GOOGLE_APPLICATION_CREDENTIALS="$RUNNER_TEMP/key.json"
          printf '%s' "$GOOGLE_KEY" > "$GOOGLE_APPLICATION_CREDENTIALS"
          status=0
          npx emmctl drift -f "$MANIFEST" --format markdown --html drift.html > drift.md || status=$?
          [ "$status" = 2 ] || { rm -f drift.md drift.html; exit "$status"; }
      - name: Check what the devices report
        if: ${{ !cancelled() }}
        env:
          EMMCTL_DATABASE_URL: ${{ secrets.EMMCTL_READ_ONLY_DATABASE_URL }}
          GOOGLE_APPLICATION_CREDENTIALS: ${{ runner.temp }}/key.json
          # Only to mask it. Without it, the messages of the app that has it are hidden.
          KIOSK_API_KEY: ${{ secrets.KIOSK_API_KEY }}
        run: |
          status=0
          npx emmctl status -f "$MANIFEST" --format markdown --html status.html > status.md || status=$?
          [ "$status" = 2 ] || { rm -f status.md status.html; exit "$status"; }
      - name: Attach the pages
        id: pages
        if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v4
        with:
          name: nightly-${{ matrix.enterprise }}
          path: |
            drift.html
            status.html
          if-no-files-found: ignore
          overwrite: true
      - name: Open an issue for each finding
        if: ${{ !cancelled() }}
        env:
          GH_TOKEN: ${{ github.token }}
          PAGE_URL: ${{ steps.pages.outputs.artifact-url }}
        run: |
          post() {
            [ -f "$2" ] || return 0
            [ -z "$PAGE_URL" ] || printf '\n[The whole report, with every device](%s)\n' "$PAGE_URL" >> "$2"
            export TITLE="$1 in $MANIFEST"
            old=$(gh issue list --search "$TITLE in:title" --json number,title \
              --jq 'map(select(.title == env.TITLE))[0].number // empty')
            if [ -n "$old" ]; then
              gh issue edit "$old" --body-file "$2"
            else
              gh issue create --title "$TITLE" --body-file "$2"
            fi
          }
          post "Drift" drift.md
          post "Failing devices" status.md
      - name: Check that main is applied
        if: ${{ !cancelled() }}
        env:
          EMMCTL_DATABASE_URL: ${{ secrets.EMMCTL_READ_ONLY_DATABASE_URL }}
          GOOGLE_APPLICATION_CREDENTIALS: ${{ runner.temp }}/key.json
          KIOSK_API_KEY: ${{ secrets.KIOSK_API_KEY }}
        run: |
          npx emmctl plan -f "$MANIFEST" --refresh changed --detailed-exitcode ||
            { echo "::error::main may not be applied to $MANIFEST. See above, and run the apply workflow."; exit 1; }
