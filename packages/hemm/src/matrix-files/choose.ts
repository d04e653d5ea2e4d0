import { count } from "./common/errors.ts";
import type { Source } from "./common/source.ts";

const MAX_LISTED = 20;
const MAX_NAME_LENGTH = 200;

/** A sheet's or an array's name, whole, since the user has to type it. */
export function quoteName(name: string): string {
  return `"${name.length > MAX_NAME_LENGTH ? `${name.slice(0, MAX_NAME_LENGTH)}...` : name}"`;
}

export function listNames(names: readonly string[]): string {
  const more = names.length > MAX_LISTED ? ` and ${count(names.length - MAX_LISTED, "other")}` : "";
  return names.slice(0, MAX_LISTED).map(quoteName).join(", ") + more;
}

/** The array that --array names, or the only one. A name that is not there lists those that contain it. */
export function chooseArray(source: Source, names: readonly string[]): string {
  const wanted = source.options.array?.toString();
  if (names.length === 0) throw source.error("the file holds no array");
  if (wanted === undefined) {
    if (names.length === 1) return names[0];
    throw source.error(`the file holds ${count(names.length, "array")}; choose one with --array: ${listNames(names)}`);
  }
  if (names.includes(wanted)) return wanted;
  const similar = names.filter((name) => name.toLowerCase().includes(wanted.toLowerCase()));
  const known =
    similar.length > 0 ? `those that contain it are ${listNames(similar)}` : `there are ${listNames(names)}`;
  throw source.error(`--array: no array is named ${quoteName(wanted)}; ${known}`);
}
