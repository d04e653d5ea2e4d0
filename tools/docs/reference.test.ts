import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import ts from "typescript";
import { describe, expect, test } from "vitest";
import { pages, proseOf, ROOT, read } from "./testing/pages.ts";

const PACKAGES = ["math", "ckks", "hemm", "fame-hw"];

/** The names that an entry's source exports, types included. */
function namesIn(path) {
  const { statements } = ts.createSourceFile(path, read(path), ts.ScriptTarget.Latest);
  return statements.flatMap((statement) => {
    expect(statement.exportClause?.elements, `${path} lists its exports by name`).toBeDefined();
    return statement.exportClause.elements.map(({ name }) => name.text);
  });
}

/** Every supported entry of a package, with its names. */
function supported(name) {
  const { exports } = JSON.parse(read(`packages/${name}/package.json`));
  return Object.entries(exports)
    .filter(([entry, target]) => target["@fame/source"] && !/^\.\/(internal|standalone)/.test(entry))
    .map(([entry, target]) => [join(`@fame/${name}`, entry), namesIn(join("packages", name, target["@fame/source"]))]);
}

describe("the supported exports", () => {
  test.for(PACKAGES)("of %s are all in its reference", (name) => {
    const code = read(`docs/api/${name}.md`).match(/```.*?```|`[^`]+`/gs);
    const words = new Set(code.flatMap((span) => span.match(/\w+/g) ?? []));
    const names = supported(name).flatMap(([, list]) => list);
    expect(names).toContain("FameError");
    expect(names.filter((each) => !words.has(each))).toEqual([]);
  });

  // A name may be added to this file. None may leave it.
  test("are those that were promised", async () => {
    const lines = PACKAGES.flatMap(supported).flatMap(([entry, names]) => names.map((name) => `${entry} ${name}\n`));
    await expect(lines.sort().join("")).toMatchFileSnapshot("./exports.txt");
  });
});

describe("the pages", () => {
  const anchorsOf = (page) =>
    [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\p{L}\p{N} _-]/gu, "")
        .replaceAll(" ", "-"),
    );

  test("link only to files and headings that exist", () => {
    const links = pages().flatMap((page) =>
      [...proseOf(page).matchAll(/\]\((?!\w+:)([^)#]*)#?([^)]*)\)/g)].map(([, path, anchor]) => ({
        page,
        target: path ? join(dirname(page), path) : page,
        anchor,
      })),
    );
    expect(links.length).toBeGreaterThan(50);
    expect(
      links.filter(
        ({ target, anchor }) => !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor)),
      ),
    ).toEqual([]);
  });

  test("never install our names from a registry", () => {
    const fromRegistry = /(npm (i|install|add)|pnpm (add|dlx)|yarn add)( -\S+)* (fame|@fame\/[\w-]+)(@\S+)?(\s|`|$)/m;
    expect("npm install -g @fame/cli").toMatch(fromRegistry);
    expect(pages().filter((page) => fromRegistry.test(read(page)))).toEqual([]);
  });
});
