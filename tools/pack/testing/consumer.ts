// Copied into an installed project, and compiled there. Each expected error shows that a type is not `any`.
import { createParameters, type Parameters } from "@fame/ckks";
import { createParameters as standaloneParameters } from "@fame/ckks/standalone";
import { estimate } from "@fame/fame-hw";
import { Simulator } from "@fame/fame-hw/dsl";
import { decrypt, type EncryptedMatrix, encrypt, generateKeys, multiply } from "@fame/hemm";
import { save } from "@fame/hemm/node";
import { multiply as standaloneMultiply } from "@fame/hemm/standalone";
import { createRing, findNttPrimes } from "@fame/math";
import { isPrime } from "@fame/math/standalone";

export const words: BigUint64Array = createRing(8, findNttPrimes(8, [50])).fromIntegers([1, 2n]);
export const parameters: Parameters = createParameters({ logN: 13, q: [47, 39], p: [50] });
export const cycles: number = (await estimate({ shape: [8, 8, 8] })).cycles;

const { secretKey, publicKey, evalKey } = await generateKeys();
const a: EncryptedMatrix = await encrypt([[1]], publicKey);
export const data: Float64Array = (await decrypt(await multiply(a, a, evalKey), secretKey)).data;

// @ts-expect-error
createRing(8, [17]);
// @ts-expect-error
isPrime(17);
// @ts-expect-error
createParameters({ logN: "13" });
// @ts-expect-error
standaloneParameters({ logN: "13" });
// @ts-expect-error
multiply(a, a, secretKey);
// @ts-expect-error
standaloneMultiply(a, a, secretKey);
// @ts-expect-error
save("a.ct");
// @ts-expect-error
new Simulator("counter");
