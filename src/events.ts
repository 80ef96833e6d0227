/** The first event of every stream. */
export interface StartEvent {
  event: 'start';
  interfaces: string[];
}

/** A server is listening. */
export interface ReadyEvent {
  event: 'ready';
  ports?: number[];
}

export interface WarningEvent {
  event: 'warning';
  code: string;
  message: string;
  hint?: string;
}

/** How far a long step has come. `total` can grow, when loss calls for another round. */
export interface ProgressEvent {
  event: 'progress';
  step: 'sweep' | 'broadcast' | 'unicast';
  done: number;
  total: number;
}

export function warning(code: string, message: string, hint?: string): WarningEvent {
  return { event: 'warning', code, message, ...(hint && { hint }) };
}
