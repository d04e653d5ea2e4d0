import { FameError, invalidArgument, isTypedArray } from "@fame/math/internal";
import type { Parser } from "./container.ts";
import { refuseTextCopy } from "./text-copy.ts";

function checkBytes(bytes: Uint8Array): void {
  if (typeof bytes === "string") refuseTextCopy("This text", bytes);
  if (!isTypedArray(bytes, "Uint8Array")) throw invalidArgument("The file's bytes", "a Uint8Array", bytes);
}

function allocate(length: number): Uint8Array {
  try {
    return new Uint8Array(length);
  } catch {
    throw new FameError("too-large", `${length} bytes do not fit in one array here. Store less at a time.`);
  }
}

export function parseBytes<T>(parser: Parser<T>, data: Uint8Array | ArrayBuffer): T {
  const bytes = data instanceof ArrayBuffer ? new Uint8Array(data) : data;
  checkBytes(bytes);
  let step = parser.next();
  for (let at = 0; !step.done; ) {
    const end = at + step.value;
    step = parser.next(bytes.subarray(at, end));
    at = end;
  }
  return step.value;
}

/** Holds one block at a time, so a header that claims a huge size costs nothing until the data really comes. */
export async function parseStream<T>(
  parser: Parser<T>,
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
): Promise<T> {
  let step = parser.next();
  let buffer = new Uint8Array(0);
  let held = 0;
  for await (let chunk of chunks) {
    checkBytes(chunk);
    while (!step.done && held + chunk.length >= step.value) {
      const used = step.value - held;
      if (held > 0) buffer.set(chunk.subarray(0, used), held);
      step = parser.next(held > 0 ? buffer.subarray(0, step.value) : chunk.subarray(0, used));
      [chunk, held] = [chunk.subarray(used), 0];
    }
    if (step.done) return step.value;
    if (buffer.length < step.value) buffer = new Uint8Array(step.value);
    buffer.set(chunk, held);
    held += chunk.length;
  }
  for (; !step.done; held = 0) step = parser.next(buffer.subarray(0, held));
  return step.value;
}

export function joinChunks(chunks: Iterable<Uint8Array>): Uint8Array {
  const all = [...chunks];
  const bytes = allocate(all.reduce((sum, chunk) => sum + chunk.length, 0));
  let at = 0;
  for (const chunk of all) {
    bytes.set(chunk, at);
    at += chunk.length;
  }
  return bytes;
}
