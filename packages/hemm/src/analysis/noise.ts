import { noiseModel, range } from "@fame/ckks/internal";
import { memoized } from "../program/memo.ts";
import { gridsOf, type Program, walk } from "../program/program.ts";
import { MaskErrors } from "./mask-errors.ts";
import { divisorAt, plaintextScale, type Setting, settingKey } from "./setting.ts";

/** What holds for every slot of a value. The variances are of error that the program itself adds. */
export interface Estimate {
  readonly level: number;
  readonly scale: number;
  readonly size: number;
  readonly realVariance: number;
  readonly imaginaryVariance: number;
  /** The part of `realVariance` that comes from masks, which is the same in every tile that they serve. */
  readonly maskVariance: number;
}

/** Here the variances leave out the masks' errors. */
interface State extends Omit<Estimate, "maskVariance"> {
  readonly masks: MaskErrors;
  readonly raised?: boolean;
  /** Whether the imaginary parts were cleared after the last mask. */
  readonly isReal?: boolean;
}

function analyse(program: Program, setting: Setting): Estimate {
  const noise = noiseModel(setting.parameters, program.slots);
  const worst = (value: State): number => Math.max(value.realVariance, value.imaginaryVariance);
  const noisier = (value: State, added: number, raised = false): State => ({
    ...value,
    realVariance: value.realVariance + added / value.scale ** 2,
    imaginaryVariance: value.imaginaryVariance + added / value.scale ** 2,
    raised,
  });
  const switched = (value: State): State =>
    noisier(value, noise.keySwitch(value.level) + (value.raised ? noise.rounding : 0), true);
  const rescaled = (value: State): State =>
    noisier(
      { ...value, level: value.level - setting.step, scale: value.scale / divisorAt(setting, value.level) },
      noise.rounding,
    );
  const circular = (level: number, scale: number, size: number, variance: number, masks = MaskErrors.NONE): State => ({
    level,
    scale,
    size,
    realVariance: variance,
    imaginaryVariance: variance,
    masks,
  });
  const rotated = (value: State, step: number): State => ({
    ...switched(value),
    masks: value.masks.rotated(step, program.slots),
  });

  const inputs = setting.scales.map((scale) => circular(setting.level, scale, 1, 0));
  const outputs = walk(program, inputs, (instruction, values) => {
    const [a, b] = values;
    switch (instruction.op) {
      case "transform":
        return instruction.maps.map((map) => {
          const maskScale = plaintextScale(setting, a.level, instruction.side);
          const input = noisier(a, noise.keySwitch(a.level) + (instruction.method === "plain" ? noise.rounding : 0));
          const variance = map.power * (worst(input) + a.masks.variance);
          const masks = MaskErrors.of(map, (Math.sqrt(map.offsets.length * noise.encoding) * a.size) / maskScale);
          const sum = circular(a.level, a.scale * maskScale, a.size * map.gain, variance, masks);
          return rescaled(noisier(sum, map.plan.giantRotations * (noise.keySwitch(a.level) + noise.rounding)));
        });
      case "rotate":
        return instruction.steps.map((step) => noisier(rotated(a, step), noise.rounding));
      case "shift":
        return [rotated(a, instruction.step)];
      case "relinearize":
        return [switched(a)];
      case "multiply":
      case "multiplyPlain": {
        const [m, inner, n] = instruction.dimensions;
        const { left, right, into } = gridsOf(instruction, values);
        const scale = instruction.op === "multiply" ? right[0].scale : plaintextScale(setting, a.level, "constant");
        const constant = circular(a.level, scale, Math.SQRT2, noise.encoding / scale ** 2);
        const factors = instruction.op === "multiply" ? right : instruction.factors.map((factor) => factor && constant);
        return range(0, m * n).map((at) => {
          let [size, variance] = into ? [into[at].size, worst(into[at])] : [0, 0];
          const masks = new MaskErrors().add(into?.[at].masks ?? MaskErrors.NONE, 1);
          for (let k = 0; k < inner; k++) {
            const x = left[Math.floor(at / n) * inner + k];
            const y = factors[k * n + (at % n)];
            if (!y) continue;
            size += x.size * y.size;
            variance += x.size ** 2 * worst(y) + y.size ** 2 * worst(x);
            variance += 2 * (worst(x) + x.masks.variance) * (worst(y) + y.masks.variance);
            masks.add(x.masks, y.size).add(y.masks, x.size);
          }
          return circular(Math.min(a.level, right[0]?.level ?? a.level), a.scale * scale, size, variance, masks);
        });
      }
      case "multiplyByI":
        return [{ ...a, realVariance: a.imaginaryVariance, imaginaryVariance: a.realVariance, isReal: false }];
      case "multiplyInteger": {
        const factor = Math.abs(Number(instruction.factor));
        const masks = new MaskErrors().add(a.masks, factor);
        return [{ ...circular(a.level, a.scale, a.size * factor, worst(a) * factor ** 2, masks), raised: a.raised }];
      }
      case "add": {
        const size = instruction.disjoint ? Math.max(a.size, b.size) : a.size + b.size;
        const masks = new MaskErrors().add(a.masks, 1).add(b.masks, 1);
        const sum = circular(Math.min(a.level, b.level), a.scale, size, worst(a) + worst(b), masks);
        return [{ ...sum, raised: a.raised || b.raised }];
      }
      case "realPart":
        return [switched({ ...a, scale: 2 * a.scale, imaginaryVariance: 0, isReal: true })];
      default:
        return [instruction.levels ? rescaled(a) : noisier(a, a.raised ? noise.rounding : 0)];
    }
  });
  const most = (measure: (output: State) => number): number =>
    outputs.reduce((largest, output) => Math.max(largest, measure(output)), 0);
  const { level, scale } = outputs[0];
  return {
    level,
    scale,
    size: most(({ size }) => size),
    realVariance: most(({ realVariance, masks }) => realVariance + masks.variance),
    imaginaryVariance: most(
      ({ imaginaryVariance, masks, isReal }) => imaginaryVariance + (isReal ? 0 : masks.variance),
    ),
    maskVariance: most(({ masks }) => masks.variance),
  };
}

/**
 * The worst of a program's outputs, for exact real inputs of size at most 1. Errors from different steps are
 * independent, except those of a mask that is used more than once.
 */
export const estimateNoise = memoized(analyse, settingKey);
