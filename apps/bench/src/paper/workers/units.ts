import { createParameters, encode, encrypt, generateEvaluationKeys, generateKeyPair, PAPER_SETS } from "@fame/ckks";
import { expandedBytes, range } from "@fame/ckks/internal";
import { Builder, execute, LinearMap, type Program, Progress } from "@fame/hemm/internal";
import { millisecondsOf, summarise, timed } from "../../statistics.ts";
import type { Operation as ModelOperation, UnitCosts } from "../model.ts";
import type { PaperSet } from "../published.ts";

/** The least size of the keys in use, so that they come from memory and not from cache, as a real product's do. */
const KEY_BYTES = 100e6;
const FEWEST_KEYS = 4;
/** The most levels of a set that is measured at several depths. With more, one level changes the costs little. */
const FEW_LEVELS = 8;
const DEPTHS = 3;
/** The length of one sample of an operation, as a share of the time that a product is repeated for. */
const SAMPLE_SHARE = 1 / 8;

type Operation = Parameters<Builder["emit"]>[0];

/** A program that repeats an operation in two strands a stage, as the algorithms do. Nothing reads the results. */
function repeatOperation(slots: number, stages: number, operation: (index: number) => Operation): Program {
  const builder = new Builder(slots, 2);
  for (let index = 0; index < 2 * stages; index++) {
    if (index % 2 === 0) builder.stage();
    const emitted = operation(index);
    const inputs = emitted.op === "add" || emitted.op === "multiply" ? [0, 1] : [index % 2];
    builder.strand(() => builder.emitMany(emitted, inputs, emitted.op === "rotate" ? emitted.steps.length : 1));
  }
  builder.stage();
  return builder.finish([builder.sum(0, 1)]);
}

/** Times each of the model's units alone, through the executor that runs whole products. */
export async function measureUnits(set: PaperSet, repeatSeconds: number): Promise<UnitCosts> {
  const sampleSeconds = SAMPLE_SHARE * repeatSeconds;
  const parameters = createParameters(PAPER_SETS[set.parameters], { allowInsecure: true });
  const { slots, maxLevel } = parameters;
  const keyCount = Math.max(
    FEWEST_KEYS,
    Math.ceil(KEY_BYTES / expandedBytes(parameters, [{ element: 0, level: maxLevel }])),
  );
  const steps = range(1, keyCount + 1);
  const { secretKey, publicKey } = generateKeyPair(parameters);
  const { result: keys, milliseconds: keygenMs } = await timed(async () =>
    generateEvaluationKeys(secretKey, { rotations: steps, relinearization: false }),
  );
  const inputs = [0, 1].map(() => encrypt(encode(parameters, [1]), publicKey));

  const transform = (method: "plain" | "mo-hlt", offsets: readonly number[]): Operation => {
    // A mask that does not repeat takes whole limbs, as most of the algorithms' masks do.
    const map = new LinearMap({ slots }, (addTerm) => {
      for (const offset of offsets) addTerm(offset, 2 * offset);
    });
    return { op: "transform", maps: [map], method };
  };
  const stepAt = (index: number): number => steps[index % keyCount];

  const byDepth: Partial<Record<ModelOperation, number>>[] = [];
  const maskSeconds: number[] = [];
  for (const depth of maxLevel > FEW_LEVELS ? [1] : range(0, DEPTHS)) {
    const context = {
      parameters,
      primesPerLevel: 1,
      ckksLevel: maxLevel - depth,
      scales: inputs.map(({ scale }) => scale.toNumber()),
    };
    const secondsOf = async (program: Program): Promise<number> => {
      const milliseconds = await millisecondsOf(() => execute(program, context, inputs, keys, new Progress({}, 1)));
      return milliseconds / 1000;
    };
    /** The seconds for one operation, and what the first run took beyond that to encode its masks. */
    const sample = async (operation: (index: number) => Operation): Promise<{ each: number; surplus: number }> => {
      const once = repeatOperation(slots, 1, operation);
      const cold = await secondsOf(once);
      const warm = await secondsOf(once);
      const stages = Math.ceil(sampleSeconds / warm);
      const surplus = cold - warm;
      if (stages === 1) {
        const canRepeat = warm < 10 * sampleSeconds;
        const best = canRepeat ? Math.min(warm, await secondsOf(once)) : warm;
        return { each: best / 2, surplus };
      }
      const many = repeatOperation(slots, stages, operation);
      const times = [await secondsOf(many), await secondsOf(many), await secondsOf(many)];
      return { each: summarise(times).median / (2 * stages), surplus };
    };
    const cost = async (operation: (index: number) => Operation): Promise<number> => (await sample(operation)).each;

    const rotate = await cost((index) => ({ op: "rotate", steps: [stepAt(index)] }));
    const allHoisted = await cost(() => ({ op: "rotate", steps }));
    const { each: allFused, surplus: encoding } = await sample(() => transform("mo-hlt", steps));
    maskSeconds.push(Math.max(0, encoding) / keyCount);
    const oneFused = await cost(() => transform("mo-hlt", [1]));
    const fusedDiagonal = Math.max(0, allFused - oneFused) / (keyCount - 1);
    const plainHlt = await cost(() => transform("plain", [0]));
    byDepth.push({
      rotate,
      hoisted: Math.max(0, allHoisted - rotate) / (keyCount - 1),
      keySwitch: await cost((index) => ({ op: "shift", step: stepAt(index) })),
      plainHlt,
      plainDiagonal: Math.max(0, (await cost(() => transform("plain", steps))) - plainHlt) / keyCount,
      moHlt: Math.max(0, oneFused - fusedDiagonal),
      fusedDiagonal,
      multiply: await cost(() => ({ op: "multiply", dimensions: [1, 1, 1] })),
      add: await cost(() => ({ op: "add" })),
      rescale: await cost(() => ({ op: "rescale", levels: 1 })),
    });
  }
  return { byDepth, key: keygenMs / 1000 / keyCount, mask: summarise(maskSeconds).median };
}
