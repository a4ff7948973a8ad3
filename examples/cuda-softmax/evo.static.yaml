# Needs no GPU. It measures size, not speed, and never runs the kernel: see README.md.
goal: Use fewer registers per thread without changing what the kernel computes.

build_cmd: make build/resources.txt
benchmark_cmd: awk -f harness/resources.awk build/resources.txt

objectives:
  - { name: registers, direction: min }

# Moving values from registers to local memory is no saving.
constraints:
  - spill_bytes <= 0
  - stack_bytes <= 0

targets:
  - id: softmax
    file: src/softmax.cu
    description: The kernel and its launch.

protected_patterns:
  - harness/**
  - Makefile
  - evo*.yaml

cache_paths:
  - build

timeout_seconds: 120
max_fe: 9
pop_size: 4
seed: 1
