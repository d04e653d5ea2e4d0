import { LRUCache } from "lru-cache";
import type { Program } from "./program.ts";

/** Remembers the last few answers of an analysis, for as long as their program lives. */
export function memoized<A extends unknown[], T extends object>(
  analyse: (program: Program, ...args: A) => T,
  keyOf: (...args: A) => string = () => "",
): (program: Program, ...args: A) => T {
  const known = new WeakMap<Program, LRUCache<string, T>>();
  return (program, ...args) => {
    const answers = known.get(program) ?? new LRUCache<string, T>({ max: 8 });
    const key = keyOf(...args);
    const answer = answers.get(key) ?? analyse(program, ...args);
    known.set(program, answers.set(key, answer));
    return answer;
  };
}
