import { rm, stat, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Matrix } from "@fame/hemm";
import { builtEntry, inRepository } from "../../paths.ts";
import { largestError, randomMatrix } from "../../reference.ts";
import { withScratchFolder } from "../../scratch.ts";
import { millisecondsOf } from "../../statistics.ts";
import { runProgram } from "../../subprocess.ts";
import { runAsDriver } from "./protocol.ts";

const MULTIPLY = ["multiply", "A.ct", "B.ct", "--key", "keys/eval.key", "-o", "C.ct"];

function toCsv({ rows, cols, data }: Matrix): string {
  return Array.from({ length: rows }, (_, i) => `${data.slice(i * cols, (i + 1) * cols).join(",")}\n`).join("");
}

await runAsDriver(({ size, warmUps, runs }) =>
  withScratchFolder(async (folder) => {
    const fame = (args: string[], nodeFlags: string[] = []): Promise<string> =>
      runProgram([process.execPath, ...nodeFlags, inRepository("apps/cli/bin/fame.js"), ...args], { cwd: folder });

    const keygen = await millisecondsOf(() => fame(["keygen", "--out", "keys"]));
    const inputs = { A: randomMatrix(size, size), B: randomMatrix(size, size) };
    for (const [name, matrix] of Object.entries(inputs)) {
      await writeFile(join(folder, `${name}.csv`), toCsv(matrix));
      await fame(["encrypt", `${name}.csv`, "--key", "keys/public.key", "-o", `${name}.ct`]);
    }

    const outputWithPeakRss = await fame(MULTIPLY, ["--import", pathToFileURL(builtEntry("peak-rss-hook")).href]);
    const times: number[] = [];
    while (times.length < warmUps + runs) {
      await rm(join(folder, "C.ct"));
      times.push(await millisecondsOf(() => fame(MULTIPLY)));
    }

    // The library decrypts because the command rounds. It loads last because a child inherits its parent's peak RSS.
    const { backendInfo, decrypt, inspect } = await import("@fame/hemm");
    const { load } = await import("@fame/hemm/node");
    const secretKey = await load(join(folder, "keys/secret.key"), { kind: "secret-key" });
    const decrypted = await decrypt(await load(join(folder, "C.ct"), { kind: "ciphertext" }), secretKey);
    const { name, lanes, threads } = backendInfo();
    const { ringDegree, logPQ } = inspect(secretKey);
    return {
      backend: `${name}:${lanes}`,
      threads,
      ringDegree,
      logPQ,
      keyBytes: (await stat(join(folder, "keys/eval.key"))).size,
      peakRssBytes: Number(outputWithPeakRss.split("\n").at(-1)),
      maxError: largestError(inputs.A, inputs.B, decrypted),
      errorBound: decrypted.errorBound,
      setupMs: { keygen },
      productMs: times.slice(warmUps),
    };
  }),
);
