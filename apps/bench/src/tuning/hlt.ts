import {
  createParameters,
  decode,
  decrypt,
  encode,
  encodeTransform,
  encrypt,
  generateEvaluationKeys,
  generateKeyPair,
  type ParameterLiteral,
} from "@fame/ckks";
import { moHlt, plainHlt, range, type Value, Workspace } from "@fame/ckks/internal";
import { Pool } from "@fame/math/internal";
import { type Column, figure, markdownTable } from "../format.ts";
import { checkProduct, randomMatrix } from "../reference.ts";
import { summarise } from "../statistics.ts";

const RUNS = 3;

interface HltCost {
  readonly milliseconds: number;
  /** Every temporary limb that was live at once, the result's included. */
  readonly scratchBytes: number;
  readonly error: number;
}

export interface HltComparison {
  readonly name: string;
  readonly plain: HltCost;
  readonly optimised: HltCost;
}

/** One transform with diagonals 1 to `count`, from the top level, by both methods. */
export function compareHlt(name: string, literal: ParameterLiteral, count: number): HltComparison {
  const parameters = createParameters(literal, { allowInsecure: true });
  const { slots } = parameters;
  const { secretKey } = generateKeyPair(parameters);
  const x = randomMatrix(1, slots).data;
  const diagonals = new Map(range(1, count + 1).map((offset) => [offset, randomMatrix(1, slots).data]));
  const exact = x.map((_, j) => [...diagonals].reduce((sum, [z, d]) => sum + d[j] * x[(j + z) % slots], 0));
  const transform = encodeTransform(parameters, diagonals);
  const keys = generateEvaluationKeys(secretKey, { rotations: transform.rotations, relinearization: false });
  const input = encrypt(encode(parameters, x), secretKey);

  const measure = (apply: (workspace: Workspace) => Value): HltCost => {
    const pool = new Pool(parameters.n);
    const workspace = new Workspace(keys, pool);
    let result: Value = input;
    const times = range(0, RUNS + 1).map(() => {
      pool.reset();
      const start = performance.now();
      result = apply(workspace);
      workspace.batch.run();
      return performance.now() - start;
    });
    const scratchBytes = pool.peakBytes + workspace.batch.scratchBytes;
    const { real } = decode(decrypt({ ...input, ...result }, secretKey));
    const error = real.reduce((most, value, j) => Math.max(most, Math.abs(value - exact[j])), 0);
    checkProduct({ maxError: error });
    return { milliseconds: summarise(times.slice(1)).median, scratchBytes, error };
  };
  return {
    name,
    plain: measure((workspace) => plainHlt(workspace, keys, input, transform, 1)),
    optimised: measure((workspace) => moHlt(workspace, keys, [input], [transform], 1)[0][0]),
  };
}

export function hltTable(rows: readonly HltComparison[]): string {
  const both = (title: string, text: (measure: HltCost) => string): Column<HltComparison>[] => [
    { title: `Plain ${title}`, numeric: true, cell: ({ plain }) => text(plain) },
    { title: `MO-HLT ${title}`, numeric: true, cell: ({ optimised }) => text(optimised) },
  ];
  return markdownTable<HltComparison>(
    [
      { title: "Set", cell: ({ name }) => name },
      ...both("ms", ({ milliseconds }) => figure(milliseconds)),
      {
        title: "Speed-up",
        numeric: true,
        cell: ({ plain, optimised }) => `${figure(plain.milliseconds / optimised.milliseconds)}x`,
      },
      ...both("scratch MB", ({ scratchBytes }) => figure(scratchBytes / 1e6)),
      ...both("error", ({ error }) => error.toExponential(1)),
    ],
    rows,
  );
}
