import { requirementsOf } from "../../../program/analyses/requirements.ts";
import { instructionsOf, type Program } from "../../../program/program.ts";
import { type CostSymbols, onChipMemory, sizesOf } from "./memory.ts";

// The paper gives no equation for traffic. This one extends its memory equations, and like them takes every ciphertext
// to be at the top level: whatever part of a working set does not fit is written out and read back, once for each use.

/** Off-chip bytes for one product, on one datapath. */
export interface Traffic {
  /** Operands, result and spills. */
  readonly ciphertexts: number;
  /** A key is read for every key product, and a diagonal for every CMult. */
  readonly keys: number;
  readonly diagonals: number;
  readonly total: number;
}

/** How many times a ciphertext is decomposed, given that the rotations of one instruction share that. */
function hoistedGroups(program: Program): number {
  let groups = 0;
  for (const instruction of instructionsOf(program)) {
    if (["transform", "rotate", "shift", "relinearize", "realPart"].includes(instruction.op)) groups++;
    if (instruction.op === "transform") for (const { plan } of instruction.maps) groups += plan.giantRotations;
  }
  return groups;
}

export function offChipTraffic(
  program: Program,
  symbols: CostSymbols,
  onChipBytes: number,
): Record<"plain" | "moHlt", Traffic> {
  const { limb, ciphertext, key } = sizesOf(symbols);
  const memory = onChipMemory(symbols);
  const { counts } = requirementsOf(program);
  const keyProducts = counts.rotations + counts.relinearizations + counts.conjugations;
  const groups = hoistedGroups(program);
  const raisedLimbs = symbols.levels + symbols.specialPrimes + 1;

  /** The part of `bytes` that does not fit beside `resident`. */
  const spill = (bytes: number, resident = 0): number => Math.min(bytes, Math.max(0, resident + bytes - onChipBytes));
  /** Beside a transform's own working set, the product holds this much. What does not fit costs its input and output. */
  const held = memory.product - memory.rotation - ciphertext;
  const betweenGroups = (working: number): number => groups * 2 * Math.min(ciphertext, spill(held, working));
  const traffic = (spilled: number, diagonalLimbs: number): Traffic => {
    const parts = {
      ciphertexts: (program.inputs + program.outputs.length) * ciphertext + spilled,
      keys: keyProducts * key,
      diagonals: counts.plaintextProducts * diagonalLimbs * limb,
    };
    return { ...parts, total: parts.ciphertexts + parts.keys + parts.diagonals };
  };

  const rotationAndSum = memory.rotation + ciphertext;
  // MO-HLT's sum waits, raised, for its ModDown. If even its input does not fit, the rest is read again for each limb.
  const raisedSum = 2 * raisedLimbs * limb;
  const withinMoHlt = 2 * spill(raisedSum, memory.moHlt) + raisedLimbs * spill(memory.moHlt);
  return {
    plain: traffic(keyProducts * 2 * spill(rotationAndSum) + betweenGroups(rotationAndSum), symbols.levels + 1),
    moHlt: traffic(groups * withinMoHlt + betweenGroups(memory.moHlt + raisedSum), raisedLimbs),
  };
}
