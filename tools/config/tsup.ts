import type { Options } from "tsup";

/** What every package's build shares: ESM for Node 20, with types. */
export const library: Options = { format: "esm", target: "es2022", dts: true, silent: true, removeNodeProtocol: false };
