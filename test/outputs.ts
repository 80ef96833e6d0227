/** The NDJSON that commands have written, until test/setup.ts has held it to the schema. */
export const outputs = [];

export function noteOutput(events) {
  // Scripts and peers print JSON too, but only lanscan's begins like this.
  if (events[0]?.schema !== undefined && process.env.VITEST) outputs.push(events);
}
