/** The items with each key, in the order in which the keys first appear. */
export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) appendTo(groups, keyOf(item), item);
  return groups;
}

/** Adds an item to the list under a key, and starts that list if there is none. */
export function appendTo<K, T>(lists: Map<K, T[]>, key: K, item: T): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}

export function distinct<T>(items: Iterable<T>): T[] {
  return [...new Set(items)];
}

export function sumOf(values: Iterable<number>): number {
  let sum = 0;
  for (const value of values) sum += value;
  return sum;
}

/** The largest value, or 0 if none is above 0. Unlike `Math.max(...values)`, it takes any number of values. */
export function largestOf(values: Iterable<number>): number {
  let largest = 0;
  for (const value of values) largest = Math.max(largest, value);
  return largest;
}

/** The smallest value. There must be at least one. */
export function smallestOf(values: readonly number[]): number {
  return values.reduce((a, b) => Math.min(a, b));
}

/** The first of the items whose cost is least. There must be at least one. */
export function cheapestOf<T>(items: readonly T[], costOf: (item: T) => number): T {
  const costs = items.map(costOf);
  return items[costs.indexOf(smallestOf(costs))];
}
