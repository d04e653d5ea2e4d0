import { readFileSync } from "node:fs";

const read = (name: string): string => readFileSync(new URL(`../../testbench/${name}`, import.meta.url), "utf8");

/** The C++ test benches. The build puts their text in place of this module, so the package reads no file of its own. */
export const TEST_BENCH = { "axi.h": read("axi.h"), "replay.cc": read("replay.cc"), "system.cc": read("system.cc") };
