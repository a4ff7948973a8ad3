import fc from "fast-check";
import { expect, test } from "vitest";
import { gaussian, randomStream } from "../../src/base/random.ts";
import { allowanceFor } from "../../src/stats/allowance.ts";
import { estimateGains, noiseOfRepeats, raceGoesOn, standingAfter } from "../../src/stats/paired.ts";

const TIME = [{ name: "time", direction: "min" }];
const NOISE = [{ scatter: Array(20).fill(0.02), unit: 100 }];
const pairs = (...values) => values.map(([before, after]) => ({ before: [before], after: [after] }));
const estimate = (...values) => estimateGains(pairs(...values), TIME, NOISE)[0];
const goesOn = (...values) => raceGoesOn({ patience: 0, allowance: 6, noise: NOISE }, pairs(...values), TIME);
const patientlyGoesOn = (...values) => raceGoesOn({ patience: 5, allowance: 6, noise: NOISE }, pairs(...values), TIME);

test("a race takes two pairs at least, and ends when they agree", () => {
  expect(goesOn([100, 50])).toBe(true);
  expect(goesOn([100, 90], [150, 135])).toBe(false);
  expect(estimate([100, 90], [150, 135])).toMatchObject({ finding: "better", percent: 10 });
});

test("an edit that took long to write is not judged by one slow spell over both of its parent's runs", () => {
  const race = { patience: 12, allowance: 24, noise: NOISE };
  const taken = pairs([160, 100], [160, 100], [100, 100], [100, 100]);
  expect([2, 3, 4].map((count) => raceGoesOn(race, taken.slice(0, count), TIME))).toEqual([true, true, true]);
  expect(estimateGains(taken, TIME, NOISE)[0].finding).toBe("unclear");
  expect(raceGoesOn(race, pairs(...Array(4).fill([100, 90])), TIME)).toBe(false);
});

test("a race goes on while too few pairs leave its interval wide", () => {
  const quiet = [{ scatter: Array(20).fill(0.003), unit: 100 }];
  const taken = pairs([100, 97], [100, 99.9]);
  expect(estimateGains(taken, TIME, quiet)[0].error).toBeLessThan(0.02);
  expect(raceGoesOn({ patience: 0, allowance: 6, noise: quiet }, taken, TIME)).toBe(true);
});

test("a spike costs one more pair, and does not count", () => {
  expect(estimate([100, 90], [100, 180]).finding).toBe("unclear");
  expect(goesOn([100, 90], [100, 180])).toBe(true);
  expect(estimate([100, 90], [100, 180], [100, 90])).toMatchObject({ finding: "better", percent: 10 });
});

test("a small difference is unclear, and makes no leader", () => {
  const small = estimate([100, 99], [100, 101], [100, 99], [100, 100]);
  expect(small.finding).toBe("unclear");
  expect(standingAfter([70], [small])).toEqual([70]);
  expect(patientlyGoesOn([100, 99], [100, 101], [100, 99], [100, 100])).toBe(true);
  expect(patientlyGoesOn([100, 99], [100, 101], [100, 99], [100, 100], [100, 100])).toBe(false);
});

test("an unclear loss does not cancel a clear gain in another objective", () => {
  const objectives = [...TIME, { name: "bytes", direction: "min" }];
  const both = [102, 103].map((time) => ({ before: [100, 50], after: [time, 40] }));
  const estimates = estimateGains(both, objectives, [...NOISE, { scatter: [0, 0], unit: 50 }]);
  expect(estimates.map(({ finding }) => finding)).toEqual(["unclear", "better"]);
  expect(standingAfter([100, 50], estimates)).toEqual([100, expect.closeTo(40)]);
});

test("values around zero are compared by their difference", () => {
  const noise = noiseOfRepeats([[-1], [-1.1], [-0.9], [-1], [-1]]);
  const estimates = estimateGains(pairs([-1, 2], [-1.1, 1.9]), [{ name: "reward", direction: "max" }], noise);
  expect(estimates[0].finding).toBe("better");
  expect(standingAfter([-1], estimates)).toEqual([expect.closeTo(2)]);
});

test("the machine's speed during each pair changes nothing", () => {
  const values = fc.double({ min: 1, max: 1000, noNaN: true });
  fc.assert(
    fc.property(fc.array(fc.tuple(values, values, fc.integer({ min: -8, max: 8 })), { minLength: 1 }), (drawn) => {
      const plain = estimate(...drawn.map(([before, after]) => [before, after]));
      const slowed = estimate(...drawn.map(([before, after, power]) => [before * 2 ** power, after * 2 ** power]));
      expect([slowed.finding, slowed.gain, slowed.error]).toEqual([plain.finding, plain.gain, plain.error]);
    }),
    { seed: 1, numRuns: 50 },
  );
});

test("an edit with no effect is called worse in under one race of ten", () => {
  const random = randomStream(1);
  const sample = () => [100 * Math.exp(0.02 * gaussian(random))];
  let noise = noiseOfRepeats(Array.from({ length: 5 }, sample));
  const findings = Array.from({ length: 400 }, () => {
    const taken = [];
    while (raceGoesOn({ patience: 4, allowance: 24, noise }, taken, TIME))
      taken.push({ before: sample(), after: sample() });
    const [result] = estimateGains(taken, TIME, noise);
    noise = [result.noise];
    return result.finding;
  });
  expect(findings.filter((finding) => finding === "worse").length).toBeLessThan(40);
});

test.each([
  [0.1, 1, { allowance: 24, patience: 0 }],
  [0.1, 120, { allowance: 24, patience: 12 }],
  [5, 1, { allowance: 4, patience: 0 }],
  [5, 200, { allowance: 20, patience: 5 }],
  [300, 200, { allowance: 2, patience: 0 }],
  [7200, 200, { allowance: 0, patience: 0 }],
])("a sample of %s s and an edit of %s s get %j", (sample, writing, expected) => {
  expect(allowanceFor(sample, writing)).toEqual(expected);
});
