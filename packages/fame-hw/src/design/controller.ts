import { concat, module, mux, pipeline, register, type Signal, taking } from "../dsl/index.ts";
import { type Hardware, WORD_BITS } from "../spec/configuration.ts";
import { FIELDS, INSTRUCTION_BITS, Op } from "../spec/isa.ts";
import { INSTRUCTIONS, instructionField } from "./fetch.ts";
import { addressGenerator } from "./network.ts";

/**
 * Issues one row of a pass each cycle, with none idle between passes unless an instruction has a gap. `tick` counts the
 * cycles of a pass from 0.
 */
export function controller({ rows, logRows }: Hardware) {
  return module("controller", { instructions: INSTRUCTIONS }, ({ instructions }) => {
    const longestGap = 2 ** FIELDS.gap.width - 1;
    const busy = register("busy", 1, 0);
    const tick = register("counter", logRows, 0);
    const idle = register("idle_cycles", FIELDS.gap.width, longestGap);
    const ending = tick.eq(rows - 1).named("ending");
    const headField = (name: keyof typeof FIELDS): Signal => instructionField(instructions.data, name);
    const followsAtOnce = ending.and(headField("gap").eq(0));
    const gapHasPassed = idle.ge(headField("gap"));
    const taken = instructions.take(mux(busy, followsAtOnce, gapHasPassed)).named("taken");
    const setsModulus = headField("op").eq(Op.modulus).named("sets_modulus");
    const begins = taken.and(setsModulus.not()).named("begins");
    busy.when([begins, 1], [ending, 0]);
    tick.next(tick.addWrap(1), busy);
    idle.when([busy, 1], [idle.ne(longestGap), idle.addWrap(1)]);

    const modulusRegister = (name: string, value: Signal): Signal =>
      register(name, value.width).next(value, taken.and(setsModulus));
    const modulus = {
      q: modulusRegister("q", headField("scalar")),
      reciprocal: modulusRegister("reciprocal", headField("addend")),
      shift: modulusRegister("shift", headField("shift")),
    };
    const instruction = register("current", INSTRUCTION_BITS).next(instructions.data, begins);
    return { issue: { valid: busy, tick, instruction }, modulus };
  });
}

/** Turns one tick of a pass into the three reads, and the control that goes with their words. */
export function decoder(hardware: Hardware) {
  const { logN, logDp, logRows, rows } = hardware;
  const generator = addressGenerator(hardware);
  return pipeline("decoder", { valid: 1, tick: logRows, instruction: INSTRUCTION_BITS }, (issue) => {
    const { valid, tick } = issue;
    const issuedField = (name: keyof typeof FIELDS): Signal =>
      instructionField(issue.instruction, name).named(name.toLowerCase());
    const forward = issuedField("op").eq(Op.forward).named("forward");
    const inverse = issuedField("op").eq(Op.inverse).named("inverse");
    const { row, sourceRow, route } = generator({
      tick,
      swap: issuedField("swap"),
      galois: issuedField("galois").low(logN),
    });

    // A stage whose twiddles each serve 2^shift words finds them from word N / 2^shift of the table.
    const shift = issuedField("shift");
    const word = taking(1, concat(forward.or(inverse), row).padLow(logDp).shiftRight(shift)).named("word_of_b");
    const readsB = issuedField("readsB");
    const readsC = issuedField("readsC");
    return {
      operands: [
        { valid: valid.and(issuedField("readsA")).named("reading_a"), frame: issuedField("a"), row: sourceRow },
        { valid: valid.and(readsB).named("reading_b"), frame: issuedField("b"), row: word.slice(logDp, logN) },
        { valid: valid.and(readsC).named("reading_c"), frame: issuedField("c"), row },
      ],
      control: {
        route,
        spread: { shift, first: word.low(logDp) },
        mode: {
          forward,
          inverse,
          readsB,
          readsC,
          scalar: issuedField("scalar"),
          addend: issuedField("addend").low(WORD_BITS),
        },
        target: { valid, last: tick.eq(rows - 1).named("last"), frame: issuedField("out"), row },
      },
    };
  });
}
