# Reads the report of `nvcc --resource-usage`. With several kernels, the hungriest sets the register count.
{
  for (i = 2; i < NF; i++) {
    if ($i == "bytes" && $(i + 1) == "spill") spill += $(i - 1)
    if ($i == "bytes" && $(i + 1) == "stack") stack += $(i - 1)
    if ($(i - 1) == "Used" && $(i + 1) ~ /^registers/ && $i + 0 > registers) registers = $i + 0
  }
}

END {
  if (!registers) {
    print "The compiler's report names no kernel, so there is nothing to measure." > "/dev/stderr"
    exit 1
  }
  printf "METRIC registers=%d spill_bytes=%d stack_bytes=%d\n", registers, spill, stack
}
