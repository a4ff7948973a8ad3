/** Only mutations, a fixed seed, and a baseline of one sample with no probe. */
export const PLAIN_SEARCH = {
  mutation_rate: 1,
  structural_rate: 0,
  seed: 1,
  baseline_repeats: 1,
  check_targets: false,
};
