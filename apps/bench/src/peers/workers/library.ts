import { backendInfo, decrypt, deserialize, encrypt, generateKeys, inspect, multiply, serialize } from "@fame/hemm";
import { largestError, randomMatrix } from "../../reference.ts";
import { millisecondsOf, summarise, timed } from "../../statistics.ts";
import { runAsDriver } from "./protocol.ts";

await runAsDriver(async ({ size, warmUps, runs }) => {
  const { name, lanes, threads } = backendInfo();
  const { result: keys, milliseconds: keygen } = await timed(() => generateKeys());
  const { secretKey, publicKey, evalKey } = keys;
  const a = randomMatrix(size, size);
  const b = randomMatrix(size, size);
  const left = await encrypt(a, publicKey);
  const right = await encrypt(b, publicKey);

  let latest = await timed(() => multiply(left, right, evalKey));
  const times = [latest.milliseconds];
  while (times.length < warmUps + runs) {
    latest = await timed(() => multiply(left, right, evalKey));
    times.push(latest.milliseconds);
  }
  const productMs = times.slice(warmUps);
  // Read before the keys are loaded a second time, as in the peers' drivers.
  const peakRssBytes = process.resourceUsage().maxRSS * 1024;

  const decrypted = await decrypt(latest.result, secretKey);
  const stored = serialize(evalKey);
  const keyLoad = await millisecondsOf(async () => deserialize(stored));
  const { ringDegree, logPQ } = inspect(evalKey);
  return {
    backend: `${name}:${lanes}`,
    threads,
    ringDegree,
    logPQ,
    keyBytes: stored.length,
    peakRssBytes,
    maxError: largestError(a, b, decrypted),
    errorBound: decrypted.errorBound,
    setupMs: { keygen, keyLoad, firstProductSurplus: times[0] - summarise(productMs).median },
    productMs,
  };
});
