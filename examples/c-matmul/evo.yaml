goal: Multiply square matrices of doubles faster, on one thread, for any size and in full precision.

build_cmd: make
test_cmd: build/test
benchmark_cmd: build/bench

objectives:
  - { name: time, direction: min }

targets:
  - id: matmul
    file: src/matmul.c
    function: matmul
    description: A tiled product of row-major matrices.

protected_patterns:
  - harness/**
  - Makefile

cache_paths:
  - build

timeout_seconds: 60
max_fe: 40
pop_size: 4
