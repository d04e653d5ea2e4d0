import { writeSync } from "node:fs";
import { isMainThread } from "node:worker_threads";

// Loaded with --import into a command, since Node cannot read a child's peak memory from outside.
if (isMainThread) process.on("exit", () => writeSync(1, `\n${process.resourceUsage().maxRSS * 1024}`));
