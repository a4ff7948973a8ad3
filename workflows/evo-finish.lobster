# Verifies the newest run's winner, shows the result, and on approval opens the pull request.
# Arguments are read from LOBSTER_ARG_*, which the shell never takes for code.
name: evo-finish
args:
  repo:
    default: .
    description: The project folder
  remote:
    default: ""
    description: The remote to push to
  base:
    default: ""
    description: The branch to merge into
  evo:
    default: evo
    description: The path of the evo program
steps:
  - id: finish
    run: cd -- "$LOBSTER_ARG_REPO" && "$LOBSTER_ARG_EVO" call evo_finish
  - id: review
    env:
      RUN: $finish.json.run_id
    run: |
      cd -- "$LOBSTER_ARG_REPO" && "$LOBSTER_ARG_EVO" pr --dry-run --json --run="$RUN" \
        ${LOBSTER_ARG_REMOTE:+"--remote=$LOBSTER_ARG_REMOTE"} ${LOBSTER_ARG_BASE:+"--base=$LOBSTER_ARG_BASE"}
    approval: Push this result and open the pull request?
    when: $finish.json.verdict == "improved"
  # The run and the destination are those that were shown, however long the approval took.
  - id: open
    env:
      RUN: $finish.json.run_id
      REMOTE: $review.json.remote
      TO: $review.json.repo
      BASE: $review.json.base
    run: |
      cd -- "$LOBSTER_ARG_REPO" && "$LOBSTER_ARG_EVO" pr --yes --json --run="$RUN" \
        --remote="$REMOTE" --repo="$TO" --base="$BASE"
    when: $review.approved
