# Writes evo.yaml, shows it, and on approval runs the benchmark once.
# Arguments are read from LOBSTER_ARG_*, which the shell never takes for code.
name: evo-setup
args:
  repo:
    default: .
    description: The project folder
  benchmark:
    description: The shell command that prints the objective
  target:
    description: FILE or FILE:FUNCTION to evolve
  objective:
    default: "score:min"
    description: NAME:min or NAME:max
  test:
    default: ""
    description: A shell command that must pass
  goal:
    default: ""
    description: The aim, in plain words
  evo:
    default: evo
    description: The path of the evo program
steps:
  - id: init
    run: |
      set -e
      cd -- "$LOBSTER_ARG_REPO"
      [ -e evo.yaml ] || "$LOBSTER_ARG_EVO" init --json --objective="$LOBSTER_ARG_OBJECTIVE" \
        --benchmark="${LOBSTER_ARG_BENCHMARK:?Give the argument benchmark}" \
        --target="${LOBSTER_ARG_TARGET:?Give the argument target}" \
        ${LOBSTER_ARG_TEST:+"--test=$LOBSTER_ARG_TEST"} ${LOBSTER_ARG_GOAL:+"--goal=$LOBSTER_ARG_GOAL"}
  # As JSON the file is shown in full. Lobster cuts plain text short, which could hide a command.
  - id: review
    run: |
      cd -- "$LOBSTER_ARG_REPO" && grep -a -v -e '^ *#' -e '^$' evo.yaml |
        node -p 'JSON.stringify({ settings: fs.readFileSync(0, "utf8") })'
    approval: Run the commands in this evo.yaml once?
  - id: measure
    run: cd -- "$LOBSTER_ARG_REPO" && "$LOBSTER_ARG_EVO" measure --json
    when: $review.approved
