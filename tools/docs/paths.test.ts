import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { pages, proseOf, ROOT, read } from "./testing/pages.ts";

const SOURCE_FILE = /^[\w./-]*\w\.(ts|js|mjs|cc|h|md|py|go|yml)$/;
const NESTED_PATH = /^[\w.-]+\/[\w./-]*$/;

/** What looks like a path, and is made by a build, a benchmark or a reader. */
const NOT_IN_THE_REPOSITORY = /(^|\/)(node_modules|dist|tarballs|owner)\/|^(first\.ts|standalone\.js|report\.md)$/;

const exists = (path) => existsSync(join(ROOT, path));

/**
 * The source paths in a page's code spans that lead nowhere. A path may start at the root, at the page's folder, or at
 * any folder that the page has named before it.
 */
function missingPaths(page, text) {
  const words = [...text.matchAll(/`([^`]+)`/g)].flatMap(([, span]) => span.split(/\s+/));
  const paths = words.filter((word) => SOURCE_FILE.test(word) || NESTED_PATH.test(word));
  const folders = new Set([".", dirname(page)]);
  const missing = [];
  for (const path of paths.filter((each) => !NOT_IN_THE_REPOSITORY.test(each))) {
    const found = [...folders].map((folder) => join(folder, path)).filter(exists);
    if (found.length === 0) missing.push(`${page}: ${path}`);
    for (const each of found) folders.add(SOURCE_FILE.test(each) ? dirname(each) : each);
  }
  return missing;
}

test("a path is looked for under the folders that come before it", () => {
  const text = "`docs/pages.ts`, then in `tools/docs`: `testing/pages.ts` and `npx tsx testing/gone.ts`";
  expect(missingPaths("page.md", text)).toEqual(["page.md: docs/pages.ts", "page.md: testing/gone.ts"]);
});

test("every source path in the pages exists", () => {
  const current = pages().filter((page) => !page.endsWith("CHANGELOG.md"));
  expect(current.flatMap((page) => missingPaths(page, proseOf(page)))).toEqual([]);
});

test("the README links to every page of the manual", () => {
  const manual = pages().filter((page) => page.startsWith("docs/"));
  expect(manual).toContain("docs/tutorial.md");
  expect(manual.filter((page) => !read("README.md").includes(`](${page})`))).toEqual([]);
});
