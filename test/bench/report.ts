import { availableParallelism, cpus, release, totalmem } from 'node:os';
import type { Sample, Series } from './measure.js';
import type { Goal, Scenario } from './scenario.js';

interface Summary extends Sample {
  /** Unknown when there is no baseline, or it failed. */
  ratio?: number;
}

const COLUMNS = ['Command', 'Root', 'Runs', 'Median s', 'Ratio', 'Recall', 'False', 'Peak MB', 'Goal', 'Result'];
// The mean of fractions can fall a rounding error short of a goal that it meets exactly.
const ROUNDING_ERROR = 1e-9;

function sum(values: number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

function medianSeconds(samples: Sample[]): number {
  const sorted = samples.map(({ seconds }) => seconds).sort((a, b) => a - b);
  const middle = sorted.slice(Math.floor((sorted.length - 1) / 2), Math.floor(sorted.length / 2) + 1);
  return sum(middle) / middle.length;
}

function summarise(samples: Sample[], baselineSeconds: number | undefined): Summary {
  const seconds = medianSeconds(samples);
  return {
    seconds,
    ratio: baselineSeconds === undefined ? undefined : seconds / baselineSeconds,
    recall: sum(samples.map(({ recall }) => recall)) / samples.length,
    falseFinds: sum(samples.map(({ falseFinds }) => falseFinds)),
    rssMb: Math.max(...samples.map(({ rssMb }) => rssMb)),
  };
}

function meets(
  summary: Summary,
  { maxRatio = Infinity, maxSeconds = Infinity, minRecall, maxRssMb = Infinity }: Goal,
): boolean {
  return (
    (summary.ratio ?? Infinity) <= maxRatio &&
    summary.seconds <= maxSeconds &&
    summary.recall >= minRecall - ROUNDING_ERROR &&
    summary.rssMb < maxRssMb &&
    summary.falseFinds === 0
  );
}

function percent(fraction: number): string {
  return `${Number((fraction * 100).toFixed(2))}%`;
}

function describeGoal({ maxRatio, maxSeconds, minRecall, maxRssMb }: Goal): string {
  const recall = minRecall === 1 ? 'full recall' : `recall ≥ ${percent(minRecall)}`;
  return [maxRatio && `ratio ≤ ${maxRatio}`, maxSeconds && `≤ ${maxSeconds} s`, recall, maxRssMb && `< ${maxRssMb} MB`]
    .filter(Boolean)
    .join(', ');
}

function rowOf({ contender, samples, failure }: Series, baselineSeconds: number | undefined) {
  const { label, unprivileged, goal } = contender;
  const who = [`\`${label}\``, unprivileged ? 'no' : 'yes', String(samples.length)];
  const goalText = goal ? describeGoal(goal) : '';
  if (failure) return { cells: [...who, '', '', '', '', '', goalText, 'failed'], passed: false };

  const summary = summarise(samples, baselineSeconds);
  const passed = !goal || meets(summary, goal);
  const figures = [
    summary.seconds.toFixed(3),
    summary.ratio?.toFixed(2) ?? '',
    percent(summary.recall),
    String(summary.falseFinds),
    summary.rssMb.toFixed(0),
  ];
  const verdict = passed ? 'met' : 'missed';
  return { cells: [...who, ...figures, goalText, goal ? verdict : ''], passed };
}

/** Padded, so that it reads well on a terminal too. */
export function markdownTable(rows: string[][], columns = COLUMNS): string {
  const widths = columns.map((heading, column) =>
    Math.max(heading.length, ...rows.map((row) => row[column]?.length ?? 0)),
  );
  return [columns, widths.map((width) => '-'.repeat(width)), ...rows]
    .map((row) => `| ${widths.map((width, column) => row[column]?.padEnd(width)).join(' | ')} |`)
    .join('\n');
}

export function describeHardware(): string {
  const processor = `${cpus()[0]?.model.trim()}, ${availableParallelism()} cores`;
  return `${processor}, ${Math.round(totalmem() / 2 ** 30)} GiB; Linux ${release()}; Node ${process.version}`;
}

/** `passed` means that every contender ran and every goal was met. */
export function report(scenario: Scenario, all: Series[]): { markdown: string; passed: boolean } {
  const baseline = all.find(({ contender, failure }) => contender === scenario.baseline && !failure);
  const rows = all.map((series) => rowOf(series, baseline && medianSeconds(baseline.samples)));
  return {
    markdown: `### ${scenario.name}: ${scenario.title}\n\n${markdownTable(rows.map(({ cells }) => cells))}`,
    passed: rows.every(({ passed }) => passed),
  };
}
