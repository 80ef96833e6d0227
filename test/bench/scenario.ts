/** A benchmark is data: a LAN, what there is to find on it, and the programs that try. */
import type { Result } from '../lan/command.js';
import type { Lan, LanOptions } from '../lan/lan.js';

export interface Goal {
  /** Of the median time to the baseline's. */
  maxRatio?: number;
  /** For the median. */
  maxSeconds?: number;
  /** The mean over all runs, from 0 to 1. */
  minRecall: number;
  maxRssMb?: number;
}

export interface Contender {
  label: string;
  /** Runs on the host `me`. */
  argv(lan: Lan): string[];
  /** What it reported, in the same form as the scenario's truth. */
  found(result: Result, lan: Lan): string[];
  /** Where it looks for only a part of the scenario's. */
  truth?(lan: Lan): string[];
  unprivileged?: boolean;
  /** The exit codes that mean it worked; only 0 by default. */
  successCodes?: number[];
  /** Keeps a slow rival, whose time hardly varies, from taking up the whole benchmark. */
  maxRuns?: number;
  /** Whatever else it asks, a goal is missed by reporting anything that is not there. */
  goal?: Goal;
}

export interface Scenario {
  name: string;
  title: string;
  lan: LanOptions;
  /** The rival programs, which must be installed. */
  needs: string[];
  /** Unless `--runs` says otherwise. */
  runs: number;
  /** In place of the time to the exit: processor time, or the time to the line that reports the last true find. */
  clock?: 'cpu' | { untilLast: string };
  /** The pause before each run, where peers need longer than a dozing host to come to rest. */
  restMs?: number;
  /** Starts any peers, once, before the first run. */
  prepare?(lan: Lan): Promise<void>;
  truth(lan: Lan): string[];
  /** The rival whose time the others are compared with. */
  baseline?: Contender;
  contenders: Contender[];
}
