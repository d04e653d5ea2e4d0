import { concat, module, mux, pipeline, register, type Signal, taking } from "../dsl/index.ts";
import { type Hardware, WORD_BITS } from "../spec/configuration.ts";
import { FIELDS, INSTRUCTION_BITS, Op } from "../spec/isa.ts";
import { field, INSTRUCTIONS } from "./fetch.ts";
import { addressGenerator } from "./network.ts";

/** Steps through the rows of one pass after another, with no cycle between them unless an instruction has a gap. */
export function controller({ rows, logRows }: Hardware) {
  return module("controller", { instructions: INSTRUCTIONS }, ({ instructions }) => {
    const longest = 2 ** FIELDS.gap[1] - 1;
    const [busy, step] = [register("busy", 1, 0), register("counter", logRows, 0)];
    const idle = register("idle_cycles", FIELDS.gap[1], longest);
    const ending = step.eq(rows - 1).named("ending");
    const head = (name: keyof typeof FIELDS): Signal => field(instructions.data, name);
    const taken = instructions.take(mux(busy, ending.and(head("gap").eq(0)), idle.ge(head("gap")))).named("taken");
    const setsModulus = head("op").eq(Op.modulus).named("sets_modulus");
    const begins = taken.and(setsModulus.not()).named("begins");
    busy.when([begins, 1], [ending, 0]);
    step.next(step.addWrap(1), busy);
    idle.when([busy, 1], [idle.ne(longest), idle.addWrap(1)]);

    const held = (name: string, value: Signal): Signal =>
      register(name, value.width).next(value, taken.and(setsModulus));
    const modulus = {
      q: held("q", head("scalar")),
      reciprocal: held("reciprocal", head("addend")),
      shift: held("shift", head("shift")),
    };
    const instruction = register("current", INSTRUCTION_BITS).next(instructions.data, begins);
    return { issue: { valid: busy, step, instruction }, modulus };
  });
}

/** Turns one step of a pass into the three reads, and the control that goes with their words. */
export function decoder(hardware: Hardware) {
  const { logN, logDp, logRows, rows } = hardware;
  const generator = addressGenerator(hardware);
  return pipeline("decoder", { valid: 1, step: logRows, instruction: INSTRUCTION_BITS }, (issue) => {
    const { valid, step } = issue;
    const get = (name: keyof typeof FIELDS): Signal => field(issue.instruction, name).named(name.toLowerCase());
    const [forward, inverse] = [get("op").eq(Op.forward).named("forward"), get("op").eq(Op.inverse).named("inverse")];
    const { row, sourceRow, route } = generator({ step, swap: get("swap"), galois: get("galois").low(logN) });

    // A stage whose twiddles each serve 2^shift words finds them from word N / 2^shift of the table.
    const shift = get("shift");
    const word = taking(1, concat(forward.or(inverse), row).padLow(logDp).shiftRight(shift)).named("word_of_b");
    const [readsB, readsC] = [get("readsB"), get("readsC")];
    return {
      operands: [
        { valid: valid.and(get("readsA")).named("reading_a"), slot: get("a"), row: sourceRow },
        { valid: valid.and(readsB).named("reading_b"), slot: get("b"), row: word.slice(logDp, logN) },
        { valid: valid.and(readsC).named("reading_c"), slot: get("c"), row },
      ],
      control: {
        route,
        spread: { shift, first: word.low(logDp) },
        mode: { forward, inverse, readsB, readsC, scalar: get("scalar"), addend: get("addend").low(WORD_BITS) },
        target: { valid, last: step.eq(rows - 1).named("last"), slot: get("out"), row },
      },
    };
  });
}
