# Plan on a merge request, apply on the default branch, and on a schedule look for drift, failing devices and
# unapplied changes. Each comment and issue links to the whole report as a page, which is kept with the job.
# The repository has a folder for each enterprise under enterprises/, and emmctl in its package.json.
#
# CI/CD variables: GOOGLE_APPLICATION_CREDENTIALS (of the type File), EMMCTL_DATABASE_URL (a read-only role for
# the environments play-plan and play-drift), GITLAB_TOKEN (with the api scope), and each $env secret.
# Play has no read-only scope, so only people who may delete accounts should be able to run these jobs.

.emmctl:
  image: node:22
  parallel:
    matrix:
      - ENTERPRISE: [retail, kiosks]
  variables:
    MANIFEST: enterprises/$ENTERPRISE
  before_script:
    - apt-get update -qq && apt-get install -y -qq jq
    - npm ci

plan:
  extends: .emmctl
  environment: { name: play-plan, action: verify }
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event" && $CI_MERGE_REQUEST_SOURCE_PROJECT_ID == $CI_PROJECT_ID
      when: manual
  artifacts: { paths: [plan.html], when: always }
  script:
    - |
      status=0
      npx emmctl plan -f "$MANIFEST" --format markdown --html plan.html > plan.md || status=$?
      [ -s plan.md ] || echo "The plan for \`$MANIFEST\` failed. See the job's log." > plan.md
      mark="<!-- emmctl $MANIFEST -->"
      { echo "$mark"; cat plan.md; } > comment.md
      [ ! -f plan.html ] || printf '\n[The whole plan, with every device](%s)\n' "$CI_JOB_URL/artifacts/file/plan.html" >> comment.md
      api() { curl --fail --silent --show-error --header "PRIVATE-TOKEN: $GITLAB_TOKEN" "$@"; }
      notes="$CI_API_V4_URL/projects/$CI_PROJECT_ID/merge_requests/$CI_MERGE_REQUEST_IID/notes"
      old=$(api "$notes?per_page=100&sort=asc" | jq -r --arg mark "$mark" 'map(select(.body | startswith($mark)))[0].id // empty')
      if [ -n "$old" ]; then
        api --request PUT --data-urlencode body@comment.md "$notes/$old"
      else
        api --data-urlencode body@comment.md "$notes"
      fi
      exit "$status"

apply:
  extends: .emmctl
  environment: play
  resource_group: emmctl-$ENTERPRISE
  rules:
    - if: $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH && $CI_PIPELINE_SOURCE != "schedule"
  # One job runs at a time, in any order, and the newest commit's may be skipped or cancelled.
  # So whichever job runs applies the newest commit.
  before_script:
    - git fetch --quiet --depth 1 origin "$CI_DEFAULT_BRANCH"
    - git checkout --detach FETCH_HEAD
    - npm ci
  script:
    - |
      # To let a blocked plan through, run a pipeline by hand with ALLOW_REMOVALS set. It holds only for that commit.
      [ "$(git rev-parse HEAD)" = "$CI_COMMIT_SHA" ] || ALLOW_REMOVALS=0
      npx emmctl plan -f "$MANIFEST" --allow-removals "${ALLOW_REMOVALS:-0}" --out merged.plan
      npx emmctl apply merged.plan --lock-timeout 600

drift:
  extends: .emmctl
  environment: { name: play-drift, action: verify }
  rules:
    - if: $CI_PIPELINE_SOURCE == "schedule"
  artifacts: { paths: [drift.html], when: always }
  script:
    - |
      status=0
      npx emmctl drift -f "$MANIFEST" --format markdown --html drift.html > drift.md || status=$?
      [ "$status" = 2 ] || exit "$status"
      printf '\n[The whole report, with every device](%s)\n' "$CI_JOB_URL/artifacts/file/drift.html" >> drift.md
      api() { curl --fail --silent --show-error --header "PRIVATE-TOKEN: $GITLAB_TOKEN" "$@"; }
      issues="$CI_API_V4_URL/projects/$CI_PROJECT_ID/issues"
      label="emmctl-drift-$ENTERPRISE"
      old=$(api "$issues?state=opened&labels=$label" | jq -r '.[0].iid // empty')
      if [ -n "$old" ]; then
        api --request PUT --data-urlencode description@drift.md "$issues/$old"
      else
        api --data-urlencode "title=Drift in $MANIFEST" --data "labels=$label" --data-urlencode description@drift.md "$issues"
      fi

# Jobs of their own, so that each runs whatever the others find.
status:
  extends: drift
  artifacts: { paths: [status.html], when: always }
  script:
    - |
      status=0
      npx emmctl status -f "$MANIFEST" --format markdown --html status.html > status.md || status=$?
      [ "$status" = 2 ] || exit "$status"
      printf '\n[The whole report, with every device](%s)\n' "$CI_JOB_URL/artifacts/file/status.html" >> status.md
      api() { curl --fail --silent --show-error --header "PRIVATE-TOKEN: $GITLAB_TOKEN" "$@"; }
      issues="$CI_API_V4_URL/projects/$CI_PROJECT_ID/issues"
      label="emmctl-status-$ENTERPRISE"
      old=$(api "$issues?state=opened&labels=$label" | jq -r '.[0].iid // empty')
      if [ -n "$old" ]; then
        api --request PUT --data-urlencode description@status.md "$issues/$old"
      else
        api --data-urlencode "title=Failing devices in $MANIFEST" --data "labels=$label" --data-urlencode description@status.md "$issues"
      fi

unapplied:
  extends: drift
  artifacts: null
  script:
    - |
      npx emmctl plan -f "$MANIFEST" --refresh changed --detailed-exitcode ||
        { echo "The branch may not be applied to $MANIFEST. See above, and run a pipeline on it."; exit 1; }
