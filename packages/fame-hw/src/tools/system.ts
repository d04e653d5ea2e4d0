import { open, readFile } from "node:fs/promises";
import { join } from "node:path";
import type { Executable } from "../compiler/compile.ts";
import { codeBytes, imageOf, outputSpans, readOutputs } from "../compiler/image.ts";
import type { ValueId } from "../compiler/trace.ts";
import { times } from "../design/lists.ts";
import { accelerator } from "../design/top.ts";
import type { Cost } from "../model/cycles.ts";
import type { Hardware, MemoryTiming } from "../spec/configuration.ts";
import { inScratch, run } from "./process.ts";
import { type BuildOptions, build } from "./verilator.ts";

export interface SystemRun {
  readonly memory: MemoryTiming;
  /** For the stalls, the clocks' phase and the registers that have no reset. */
  readonly seed: number;
  /** A run that takes longer has hung. */
  readonly mostCycles: number;
  readonly onCycles?: (cycles: number) => void;
  readonly signal?: AbortSignal;
}

/** The path of a program that simulates the accelerator with a memory. */
export function buildSystem(hardware: Hardware, options?: BuildOptions): Promise<string> {
  const [code, hbm] = [times(hardware.pes, (pe) => `code_${pe}`), times(hardware.ports, (port) => `hbm_${port}`)];
  const ports = { READ_PORTS: [...code, ...hbm], WRITE_PORTS: hbm };
  return build(accelerator(hardware), { source: "system.cc", ports, optimize: true }, options);
}

async function writeImage(path: string, executable: Executable): Promise<void> {
  const record = (...words: number[]): Uint8Array => new Uint8Array(BigUint64Array.from(words, BigInt).buffer);
  const file = await open(path, "w");
  try {
    for (const { address, bytes } of imageOf(executable))
      await file.writeFile(Buffer.concat([record(address, bytes.length, 0), bytes]));
    for (const { address, length } of outputSpans(executable)) await file.writeFile(record(address, length, 1));
  } finally {
    await file.close();
  }
}

/** Runs an executable in the program that `buildSystem` made for its hardware. */
export function runSystem(
  program: string,
  executable: Executable,
  { memory, seed, mostCycles, onCycles, signal }: SystemRun,
): Promise<{ cost: Cost; outputs: Map<ValueId, BigUint64Array> }> {
  return inScratch(async (directory) => {
    const [image, dump] = [join(directory, "image"), join(directory, "dump")];
    await writeImage(image, executable);
    const { entry, hardware } = executable;
    const clocks = [hardware.megahertz, memory.megahertz];
    const args = [
      image,
      dump,
      entry + codeBytes(executable),
      entry,
      ...clocks,
      memory.latency,
      memory.stall,
      seed,
      mostCycles,
    ];
    const onLine = (line: string): void => onCycles?.(Number.parseInt(line, 10));
    const lines = await run(program, args.map(String), { signal, onLine });
    const [cycles, bytesRead, bytesWritten] = lines[lines.length - 1].split(" ").map(Number);
    const bytes = await readFile(dump);
    const spans = outputSpans(executable).map(({ length }, i) => bytes.subarray(i * length, (i + 1) * length));
    return { cost: { cycles, bytesRead, bytesWritten }, outputs: readOutputs(executable, spans) };
  });
}
