import { designError } from "./errors.ts";
import { bitsFor } from "./graph.ts";
import type { Case, Signal } from "./signal.ts";
import { register } from "./state.ts";

export interface StateMachine<S extends string> {
  is(state: S): Signal;
  /** Gives every transition, once. The first that applies wins; with none, the state stays. */
  transitions(...rules: readonly (readonly [from: S, condition: Signal, to: S])[]): void;
}

/** A state machine, which is in the first of its states after reset. */
export function stateMachine<const S extends string>(name: string, states: readonly S[]): StateMachine<S> {
  if (states.length < 2 || new Set(states).size < states.length) {
    throw designError(
      `The state machine ${name} needs two or more states, all different, and has [${states.join(", ")}].`,
    );
  }
  const current = register(name, bitsFor(states.length), 0);
  const codeOf = (state: S): number => {
    if (states.includes(state)) return states.indexOf(state);
    throw designError(`${name} has no state ${state}. Its states are ${states.join(", ")}.`);
  };
  const isInState = states.map((state, i) => current.eq(i).named(`${name}_is_${state}`));
  return {
    is: (state) => isInState[codeOf(state)],
    transitions(...rules) {
      const [first, ...rest] = rules.map(
        ([from, condition, to]): Case => [isInState[codeOf(from)].and(condition), codeOf(to)],
      );
      const unreached = states.slice(1).find((state) => !rules.some(([, , to]) => to === state));
      if (unreached) throw designError(`No transition of ${name} leads to ${unreached}. Add one, or drop the state.`);
      current.when(first, ...rest);
    },
  };
}
