import { setTimeout as sleep } from 'node:timers/promises';
import { type Lan, startLan } from '../lan/lan.js';
import { DOZE_MS } from '../lan/plan.js';
import type { Contender, Scenario } from './scenario.js';

export interface Sample {
  seconds: number;
  rssMb: number;
  recall: number;
  falseFinds: number;
}

export interface Series {
  contender: Contender;
  samples: Sample[];
  /** Why it was given up. */
  failure?: string;
}

export const STOPWATCH_PROGRAMS = ['bash', 'time'];

const RUN_TIMEOUT_MS = 120_000;

// This runs inside the namespace, so that getting there is not counted. GNU time gives the peak memory, but
// its clock has only hundredths of a second.
const STOPWATCH = `
  start=$EPOCHREALTIME
  command time --quiet --format='\\nkibibytes %M' "$@"
  code=$?
  echo "microseconds $(( \${EPOCHREALTIME/[.,]} - \${start/[.,]} ))" >&2
  exit $code`;
const STOPWATCH_READING = /\nkibibytes (\d+)\nmicroseconds (\d+)\n$/;

/** No run may profit from the late answers or the neighbour tables that the one before it left. */
async function forgetLastRun(lan: Lan): Promise<void> {
  await sleep(DOZE_MS);
  await lan.sh('switch', 'ip -all netns exec ip neighbour flush all');
}

async function runOnce(lan: Lan, contender: Contender, truth: Set<string>): Promise<Sample> {
  const result = await lan.run('me', ['bash', '-c', STOPWATCH, 'stopwatch', ...contender.argv(lan)], {
    unprivileged: contender.unprivileged,
    timeoutMs: RUN_TIMEOUT_MS,
  });
  const reading = STOPWATCH_READING.exec(result.stderr);
  const { successCodes = [0] } = contender;
  if (!reading || result.code === null || !successCodes.includes(result.code)) {
    throw new Error(`ended with ${result.code ?? result.signal}\n${result.stderr.replace(STOPWATCH_READING, '')}`);
  }
  const found = new Set(contender.found(result, lan));
  const trueFinds = [...found].filter((item) => truth.has(item)).length;
  return {
    seconds: Number(reading[2]) / 1e6,
    rssMb: (Number(reading[1]) * 1024) / 1e6,
    recall: trueFinds / truth.size,
    falseFinds: found.size - trueFinds,
  };
}

/** The contenders take turns, so that a busy moment on the machine costs them all alike. */
export async function measure(scenario: Scenario, runs: number): Promise<Series[]> {
  const lan = await startLan(scenario.lan);
  try {
    await scenario.prepare?.(lan);
    const truth = new Set(scenario.truth(lan));
    const all = [scenario.baseline, ...scenario.contenders].map((contender): Series => ({ contender, samples: [] }));
    for (let round = 0; round < runs; round++) {
      for (const series of all) {
        if (series.failure || round >= (series.contender.maxRuns ?? runs)) continue;
        await forgetLastRun(lan);
        try {
          series.samples.push(await runOnce(lan, series.contender, truth));
        } catch (error) {
          series.failure = error instanceof Error ? error.message : String(error);
        }
      }
    }
    return all;
  } finally {
    await lan.close();
  }
}
