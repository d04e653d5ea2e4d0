import { createHash } from "node:crypto";
import { MAX_ENTRIES, MAX_SIDE } from "@fame/hemm/internal";
import * as v from "valibot";
import manifest from "../../package.json";
import { Refusal } from "../errors/refusal.ts";

// All that Redis carries. Whatever comes from it, or from a side file in the store, is checked here before it is used.

export const RELEASE: string = manifest.version;

const hash = v.pipe(v.string(), v.regex(/^[0-9a-f]{64}$/));
const side = v.pipe(v.number(), v.integer(), v.minValue(1), v.maxValue(MAX_SIDE));
const positive = v.pipe(v.number(), v.finite(), v.gtValue(0));

const offset = v.pipe(v.number(), v.integer(), v.minValue(0), v.maxValue(MAX_SIDE));
const originSchema = v.strictObject({ top: offset, left: offset });
const normsSchema = v.strictObject({
  row: positive,
  column: positive,
  spectral: positive,
  frobenius: positive,
  rowSum: positive,
  columnSum: positive,
});
const plainSchema = v.pipe(
  v.strictObject({ rows: side, cols: side, magnitude: positive, norms: normsSchema, origin: originSchema }),
  v.check(({ rows, cols }) => rows * cols <= MAX_ENTRIES),
);
const panelSchema = v.strictObject({ file: hash, plain: v.optional(plainSchema) });
const recordSchema = v.strictObject({
  release: v.literal(RELEASE),
  /** Of the whole product. */
  shape: v.strictTuple([side, side, side]),
  key: hash,
  left: panelSchema,
  right: panelSchema,
});

/** A stored panel: a ciphertext file, or with `plain` its entries as little-endian float64. */
export type PanelRecord = v.InferOutput<typeof panelSchema>;

/** A job: multiply these two panels. */
export type BlockRecord = v.InferOutput<typeof recordSchema>;

/** What a worker leaves in the store once a job's result is there. */
export const receiptSchema = v.strictObject({ job: hash, result: hash });

/** The size of a product's blocks, kept so that a later run cuts it the same way. */
export const blockSizeSchema = v.strictObject({
  rows: side,
  cols: side,
});

/** A job's progress: the share computed, and the bytes moved, which show that a worker is busy with the store. */
export const progressSchema = v.object({ share: v.pipe(v.number(), v.minValue(0), v.maxValue(1)), bytes: v.number() });

/** Why a job failed, as its worker reports it. */
export const failureSchema = v.strictObject({
  code: v.pipe(v.string(), v.regex(/^[a-z-]{1,30}$/)),
  message: v.pipe(v.string(), v.maxLength(2000)),
});

/** The value of some JSON, or undefined unless it fits the schema. */
export function parseJson<Schema extends v.GenericSchema>(
  schema: Schema,
  json: string,
): v.InferOutput<Schema> | undefined {
  const result = v.safeParse(v.pipe(v.string(), v.parseJson(), schema), json);
  return result.success ? result.output : undefined;
}

/** A job's id: the hash of its record, so that equal work has one name in every run. */
export function jobIdOf(record: BlockRecord): string {
  // Parsing puts the fields in the schema's order.
  const json = JSON.stringify(v.parse(recordSchema, record));
  return createHash("sha256").update(json).digest("hex");
}

const otherReleaseSchema = v.object({ release: v.pipe(v.string(), v.regex(/^[\w.+-]{1,40}$/), v.notValue(RELEASE)) });

/** The record in a job's data. Refuses one that is malformed, from another release, or under another id. */
export function checkRecord(data: unknown, id: string | undefined): BlockRecord {
  if (v.is(otherReleaseSchema, data)) {
    throw new Refusal(
      "invalid-job",
      `The job is from fame ${data.release}, and this worker is fame ${RELEASE}. Run one release everywhere.`,
    );
  }
  const result = v.safeParse(recordSchema, data);
  if (result.success && jobIdOf(result.output) === id) return result.output;
  throw new Refusal(
    "invalid-job",
    'The job is not a record that "fame multiply" wrote. Give fame a Redis database of its own, such as redis://HOST/1.',
  );
}
