import { describe, expect, test } from "vitest";
import manifest from "../package.json";
import { COMMANDS } from "./commands/index.ts";
import { createProgram } from "./program.ts";
import { sandbox } from "./testing/sandbox.ts";

const { ok, run, refused } = sandbox();

test.for(Object.keys(COMMANDS))("the help of %s has an example and --json", async (name) => {
  const command = (await createProgram([name])).commands.find((each) => each.name() === name);
  let help = "";
  command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
  expect(help).toContain(`  fame ${name} `);
  expect(help).toContain("--json");
});

describe.concurrent("usage", () => {
  test("--help and --version go to standard output", async () => {
    expect((await ok("--help")).stdout).toMatch(/keygen.*Example/s);
    expect((await ok("help add")).stdout).toMatch(/Usage: fame add .*<left> <right>/);
    expect((await ok("--version")).stdout).toBe(`${manifest.version}\n`);
  });

  test("no command is a usage error", async () => {
    expect(await run("")).toMatchObject({ code: 2, stdout: "", stderr: expect.stringContaining("Usage: fame") });
  });

  test.for([
    ["multipy", /Did you mean multiply\?/],
    ["multiply A.ct B.ct -o C.ct", /--key.*fame multiply --help/],
    ["plan --products 1.5", /whole number/],
    ["plan --shape 3x4", /three sides/],
    ["scale A.ct 1e-999 -o B.ct", /float64/],
    ["add A.csv B.csv --plain-left --plain-right -o C.ct", /--plain-left.*--plain-right/],
    ["add A.ct B.ct --columns 1 -o C.ct", /--columns.*--plain-left/],
    ["encrypt A.csv --columns 1 --columns 2 -k public.key -o A.ct", /--columns is given twice/],
    ["encrypt A.csv --header --no-header -k public.key -o A.ct", /only one of --header and --no-header/],
    ["encrypt A.csv --skip-lines x -k public.key -o A.ct", /whole number/],
    ["multiply A.ct B.ct C.ct -k eval.key -o D.ct", /Too many arguments/],
    ["hw estimate --pes 1 --pes 2", /--pes is given twice.*"fame hw estimate --help"/],
    ["add - - -o C.ct", /Only one input/],
  ])("%s", ([line, pattern]) => refused(line, pattern, { code: 2 }));

  test("--json cannot share standard output with a ciphertext", async () => {
    const { code, stdout } = await run("--json scale A.ct 2 -o -");
    expect([code, JSON.parse(stdout)]).toMatchObject([2, { ok: false, command: "scale", error: { code: "usage" } }]);
  });

  test("binary output is kept off a terminal", () =>
    refused("scale A.ct 2 -o -", /terminal/, { code: 2, preload: "process.stdout.isTTY = true;" }));

  test.for(["inspect a\x1b[2J\x9b\u202e\nb", "a\x1b[2J\x9b\u202e\nb"])(
    "echoed names are made safe: %#",
    async (line) => {
      const { stdout, stderr } = await run(`${line} --json`);
      expect(stderr).toContain("a\\u{1b}[2J\\u{9b}\\u{202e}\\u{a}b");
      expect(stdout + stderr).toMatch(/^[ -~]+\n[ -~]+\n$/);
    },
  );
});
