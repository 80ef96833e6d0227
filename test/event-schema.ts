/** Holds real output to the published schema, and more strictly than that: an unknown event or field is a fault here. */
import { readFileSync } from 'node:fs';
import Ajv from 'ajv/dist/2020.js';

export const SCHEMA = JSON.parse(readFileSync(new URL('../docs/events.schema.json', import.meta.url), 'utf8'));
export const EVENT_NAMES = SCHEMA.allOf.flatMap((rule) => rule.if.properties.event.enum);

/** Closes every nested object that lists its fields. */
function closed(schema) {
  if (typeof schema !== 'object' || Array.isArray(schema)) return schema;
  const inner = Object.entries(schema.properties ?? {}).map(([name, field]) => [name, closedField(field)]);
  return { ...schema, ...(inner.length > 0 && { properties: Object.fromEntries(inner) }) };
}

function closedField(field) {
  if (field.items) return { ...field, items: closedField(field.items) };
  const isRecord = field.properties || SCHEMA.$defs[field.$ref?.split('/').at(-1)]?.properties;
  return isRecord ? { ...closed(field), unevaluatedProperties: false } : field;
}

const validate = new Ajv({ strictTypes: false }).compile({
  ...SCHEMA,
  properties: { ...SCHEMA.properties, event: { enum: EVENT_NAMES } },
  allOf: SCHEMA.allOf.map((rule) => Object.fromEntries(Object.entries(rule).map(([key, part]) => [key, closed(part)]))),
  $defs: Object.fromEntries(Object.entries(SCHEMA.$defs).map(([name, schema]) => [name, closed(schema)])),
  unevaluatedProperties: false,
});

export function schemaFaults(events) {
  return events.flatMap((event) =>
    validate(event) ? [] : `${JSON.stringify(validate.errors[0])} in ${JSON.stringify(event).slice(0, 500)}`,
  );
}
