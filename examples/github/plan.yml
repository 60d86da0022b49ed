# Keeps one comment on each pull request, for each enterprise, that shows its plan. A blocked plan too.
# The comment links to the whole plan as a page, which is kept with the job.
# The repository has a folder for each enterprise under enterprises/, and emmctl in its package.json.
name: emmctl plan
on: pull_request

permissions:
  contents: read
  pull-requests: write

jobs:
  plan:
    # Play has no read-only scope, so whoever can run this job can delete accounts.
    # Keep the secrets in an environment that needs a reviewer's approval.
    if: github.event.pull_request.head.repo.full_name == github.repository
    environment: play-plan
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        enterprise: [retail, kiosks]
    concurrency:
      group: emmctl-plan-${{ matrix.enterprise }}-${{ github.event.number }}
      cancel-in-progress: true
    env:
      MANIFEST: enterprises/${{ matrix.enterprise }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 22 }
      - run: npm ci
      - name: Plan
        env:
          EMMCTL_DATABASE_URL: ${{ secrets.EMMCTL_READ_ONLY_DATABASE_URL }}
          GOOGLE_KEY: ${{ secrets.GOOGLE_KEY }}
          KIOSK_API_KEY: ${{ secrets.KIOSK_API_KEY }}
        run: |
          export GOOGLE_APPLICATION_CREDENTIALS="$RUNNER_TEMP/key.json"
          printf '%s' "$GOOGLE_KEY" > "$GOOGLE_APPLICATION_CREDENTIALS"
          npx emmctl plan -f "$MANIFEST" --format markdown --html plan.html > plan.md
      - name: Attach the page
        id: page
        if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v4
        with:
          name: plan-${{ matrix.enterprise }}
          path: plan.html
          if-no-files-found: ignore
          overwrite: true
      - name: Comment
        if: ${{ !cancelled() }}
        env:
          GH_TOKEN: ${{ github.token }}
          PULL: ${{ github.event.number }}
          PAGE_URL: ${{ steps.page.outputs.artifact-url }}
        run: |
          export MARK="<!-- emmctl $MANIFEST -->"
          [ -s plan.md ] || echo "The plan for \`$MANIFEST\` failed. See the job's log." > plan.md
          { echo "$MARK"; cat plan.md; } > comment.md
          [ -z "$PAGE_URL" ] || printf '\n[The whole plan, with every device](%s)\n' "$PAGE_URL" >> comment.md
          old=$(gh api "repos/$GITHUB_REPOSITORY/issues/$PULL/comments" --paginate \
            --jq '.[] | select(.user.type == "Bot" and (.body | startswith(env.MARK))) | .id' | head -n 1)
          if [ -n "$old" ]; then
            gh api -X PATCH "repos/$GITHUB_REPOSITORY/issues/comments/$old" -F body=@comment.md
          else
            gh api "repos/$GITHUB_REPOSITORY/issues/$PULL/comments" -F body=@comment.md
          fi
