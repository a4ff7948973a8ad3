# Needs a GPU. This timed path is untried on one: see README.md.
goal: Compute the softmax of each row faster, for any shape, within the harness's tolerance.

build_cmd: make
test_cmd: build/softmax test
benchmark_cmd: build/softmax bench

objectives:
  - { name: time, direction: min }

targets:
  - id: softmax
    file: src/softmax.cu
    description: The kernel and its launch. One thread walks each row, so reads are not coalesced.

protected_patterns:
  - harness/**
  - Makefile
  - evo*.yaml

cache_paths:
  - build

timeout_seconds: 120
max_fe: 60
pop_size: 4
