import { LRUCache } from "lru-cache";
import { contextKey, type ProgramStart } from "../context.ts";
import type { Program } from "../program.ts";

const CONTEXTS_PER_PROGRAM = 8;

/** An analysis that remembers its answers for the last few contexts, for as long as their program lives. */
export function cachedAnalysis<Context extends [] | [ProgramStart], T extends object>(
  analyse: (program: Program, ...context: Context) => T,
): (program: Program, ...context: Context) => T {
  const answersByProgram = new WeakMap<Program, LRUCache<string, T>>();
  return (program, ...context) => {
    const answers = answersByProgram.get(program) ?? new LRUCache<string, T>({ max: CONTEXTS_PER_PROGRAM });
    answersByProgram.set(program, answers);
    const key = context.map(contextKey).join();
    const answer = answers.get(key) ?? analyse(program, ...context);
    answers.set(key, answer);
    return answer;
  };
}
