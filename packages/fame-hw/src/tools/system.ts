import { open, readFile } from "node:fs/promises";
import { join } from "node:path";
import type { Executable } from "../compiler/compile.ts";
import { codeBytes, imageOf, outputSpans, readOutputs } from "../compiler/image.ts";
import type { ValueId } from "../compiler/trace.ts";
import { times } from "../design/lists.ts";
import { accelerator } from "../design/top.ts";
import type { Cost } from "../model/cycles.ts";
import type { Hardware, MemoryTiming } from "../spec/configuration.ts";
import { runTool, withScratchFolder } from "./process.ts";
import { type BuildOptions, buildSimulator } from "./verilator.ts";

export interface SystemRun {
  readonly memory: MemoryTiming;
  /** The seed for the stalls, the clocks' phase and the registers that have no reset. */
  readonly seed: number;
  /** The cycles after which a run is taken to have hung. */
  readonly mostCycles: number;
  readonly onCycles?: (cycles: number) => void;
  readonly signal?: AbortSignal;
}

/** The path of a program that simulates the accelerator with a memory. */
export function buildSystem(hardware: Hardware, options?: BuildOptions): Promise<string> {
  const code = times(hardware.pes, (pe) => `code_${pe}`);
  const hbm = times(hardware.ports, (port) => `hbm_${port}`);
  const ports = { READ_PORTS: [...code, ...hbm], WRITE_PORTS: hbm };
  return buildSimulator(accelerator(hardware), { source: "system.cc", ports, optimize: true }, options);
}

/** The head of a record in the test bench's image: bytes to `load`, which follow it, or a span to `dump` at the end. */
function imageHeader(address: number, length: number, action: "load" | "dump"): Uint8Array {
  const words = BigUint64Array.from([address, length, action === "dump" ? 1 : 0], BigInt);
  return new Uint8Array(words.buffer);
}

async function writeImage(path: string, executable: Executable): Promise<void> {
  const file = await open(path, "w");
  try {
    for (const { address, bytes } of imageOf(executable))
      await file.writeFile(Buffer.concat([imageHeader(address, bytes.length, "load"), bytes]));
    for (const { address, length } of outputSpans(executable))
      await file.writeFile(imageHeader(address, length, "dump"));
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
  return withScratchFolder(async (directory) => {
    const image = join(directory, "image");
    const dump = join(directory, "dump");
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
    const lines = await runTool(program, args.map(String), { signal, onLine });
    const [cycles, bytesRead, bytesWritten] = lines[lines.length - 1].split(" ").map(Number);
    const bytes = await readFile(dump);
    const spans = outputSpans(executable).map(({ length }, i) => bytes.subarray(i * length, (i + 1) * length));
    return { cost: { cycles, bytesRead, bytesWritten }, outputs: readOutputs(executable, spans) };
  });
}
