goal: >-
  Place 26 circles in the unit square, without overlap, so that the sum of their radii is as large as possible.
  The check has no tolerance, and the program has 3 seconds. Compute the packing; do not embed known coordinates.

benchmark_cmd: node harness/check.mjs

objectives:
  - { name: sum_radii, direction: max }

targets:
  - id: packer
    file: src/pack.mjs
    description: Exports pack(count), which returns the circles as [x, y, radius].
    hint: Seed any randomness and bound loops by iterations, not by the clock, so that the score repeats.

protected_patterns:
  - harness/**
  - evo.yaml

max_fe: 24
pop_size: 4
seed: 1
