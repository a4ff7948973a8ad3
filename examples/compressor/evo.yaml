goal: Compress the corpus into fewer bytes with less work. Every input must survive the round trip.

benchmark_cmd: node harness/bench.mjs
test_cmd: node harness/test.mjs

objectives:
  - { name: bytes, direction: min }
  - { name: work, direction: min }

targets:
  - id: matcher
    file: src/match.mjs
    function: findMatches
    description: Finds repeats with hash chains. Searching longer finds better ones and costs work.
  - id: model
    file: src/model.mjs
    function: createModel
    description: Predicts the bits of each token for the arithmetic coder.

protected_patterns:
  - harness/**
  - evo.yaml

max_fe: 37
pop_size: 6
seed: 1
