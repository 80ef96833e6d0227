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
const stopwatch = (reader: string) => `
  set -o pipefail
  start=$EPOCHREALTIME
  lap() { echo "microseconds $(( \${EPOCHREALTIME/[.,]} - \${start/[.,]} ))" >&2; }
  command time --quiet --format='\\nkibibytes %M user %U system %S' "$@" ${reader}
  code=$?
  lap
  exit $code`;
const USAGE_READING = /^kibibytes (\d+) user ([\d.]+) system ([\d.]+)$/m;
const FIRST_LAP = /^microseconds (\d+)$/m;

/** Takes a lap when that many such lines have been written, and lets the program run to its end. */
const lapAfter = (count: number, text: string) => `| { grep -F -m ${count} '${text}'; lap; cat; }`;

/** No run may profit from the late answers or the neighbour tables that the one before it left. */
async function forgetLastRun(lan: Lan, restMs = DOZE_MS): Promise<void> {
  await sleep(restMs);
  await lan.sh('switch', 'ip -all netns exec ip neighbour flush all');
}

async function runOnce(lan: Lan, scenario: Scenario, contender: Contender): Promise<Sample> {
  const { clock } = scenario;
  const truth = new Set((contender.truth ?? scenario.truth)(lan));
  const script = stopwatch(typeof clock === 'object' ? lapAfter(truth.size, clock.untilLast) : '');
  const result = await lan.run('me', ['bash', '-c', script, 'stopwatch', ...contender.argv(lan)], {
    unprivileged: contender.unprivileged,
    timeoutMs: RUN_TIMEOUT_MS,
  });
  const [, kibibytes, user, system] = USAGE_READING.exec(result.stderr) ?? [];
  const [, microseconds] = FIRST_LAP.exec(result.stderr) ?? [];
  const { successCodes = [0] } = contender;
  if (!kibibytes || !microseconds || result.code === null || !successCodes.includes(result.code)) {
    throw new Error(`ended with ${result.code ?? result.signal}\n${result.stderr}`);
  }
  const found = new Set(contender.found(result, lan));
  const trueFinds = [...found].filter((item) => truth.has(item)).length;
  return {
    seconds: clock === 'cpu' ? Number(user) + Number(system) : Number(microseconds) / 1e6,
    rssMb: (Number(kibibytes) * 1024) / 1e6,
    recall: truth.size === 0 ? 1 : trueFinds / truth.size,
    falseFinds: found.size - trueFinds,
  };
}

/** The contenders take turns, so that a busy moment on the machine costs them all alike. */
export async function measure(scenario: Scenario, runs: number): Promise<Series[]> {
  const lan = await startLan(scenario.lan);
  try {
    await scenario.prepare?.(lan);
    const contenders = [...(scenario.baseline ? [scenario.baseline] : []), ...scenario.contenders];
    const all = contenders.map((contender): Series => ({ contender, samples: [] }));
    for (let round = 0; round < runs; round++) {
      for (const series of all) {
        if (series.failure || round >= (series.contender.maxRuns ?? runs)) continue;
        await forgetLastRun(lan, scenario.restMs);
        try {
          series.samples.push(await runOnce(lan, scenario, series.contender));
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
