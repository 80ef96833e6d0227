import fc from 'fast-check';

/** Seeded and quick by default. FUZZ_SECONDS runs each property for that long, on a fresh seed. */
const seconds = Number(process.env.FUZZ_SECONDS ?? 0);

export function check(property, numRuns = 300) {
  const settings = seconds
    ? { numRuns: Number.MAX_SAFE_INTEGER, interruptAfterTimeLimit: seconds * 1000 }
    : { numRuns, seed: 20_261 };
  return fc.assert(property, settings);
}

export const bytes = (maxLength = 128) => fc.uint8Array({ maxLength, size: 'max' }).map((array) => Buffer.from(array));

/** A valid packet with a few bytes changed and its end perhaps cut off, which gets deeper than noise does. */
export const damaged = (packets) =>
  fc
    .tuple(packets, fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 6 }), fc.option(fc.nat(), { freq: 2 }))
    .map(([packet, changes, cut]) => {
      const copy = Buffer.from(packet);
      for (const [position, value] of changes) copy[position % copy.length] = value;
      return cut === null ? copy : copy.subarray(0, cut % (copy.length + 1));
    });

/** Numbers from 0 up to 1, the same for the same seed. */
export function seededRandom(seed) {
  const numbers = fc.Stream.of(0).flatMap(function* () {
    for (let batch = 0; ; batch++) {
      yield* fc.sample(fc.noBias(fc.nat(2 ** 30 - 1)), { seed: seed * 7919 + batch, numRuns: 1024 });
    }
  });
  return () => numbers.next().value / 2 ** 30;
}
