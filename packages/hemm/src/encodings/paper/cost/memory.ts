/** The parameters as the paper's equations name them. */
export interface CostSymbols {
  /** N. */
  readonly ringDegree: number;
  /** Without the special primes. */
  readonly logQ: number;
  /** L: one less than the number of primes in Q. */
  readonly levels: number;
  /** k. */
  readonly specialPrimes: number;
  /** Beta. */
  readonly digits: number;
}

/** In bytes, at the top level, with log Q / (L + 1) bits to a coefficient. */
export interface CostSizes {
  readonly limb: number;
  readonly ciphertext: number;
  /** At the paper's "level L + k + 1", which is L + k + 2 limbs to a polynomial. */
  readonly raisedCiphertext: number;
  readonly key: number;
}

/** The on-chip bytes that keep every intermediate ciphertext on the chip. `product` is the whole, without MO-HLT. */
export interface OnChipMemory {
  readonly keySwitch: number;
  readonly rotation: number;
  readonly hltStep1: number;
  readonly hltStep2: number;
  readonly product: number;
  readonly moHlt: number;
}

export function sizesOf({ ringDegree, logQ, levels, specialPrimes, digits }: CostSymbols): CostSizes {
  const limb = (ringDegree * logQ) / (levels + 1) / 8;
  const ciphertextAt = (level: number): number => 2 * (level + 1) * limb;
  return {
    limb,
    ciphertext: ciphertextAt(levels),
    raisedCiphertext: ciphertextAt(levels + specialPrimes + 1),
    key: 2 * digits * (levels + specialPrimes + 1) * limb,
  };
}

export function onChipMemory(symbols: CostSymbols): OnChipMemory {
  const { limb, ciphertext, raisedCiphertext } = sizesOf(symbols);
  const keySwitch = ciphertext + 0.5 * symbols.digits * raisedCiphertext;
  const rotation = keySwitch + 1.5 * ciphertext;
  const hltStep2 = rotation + 4 * ciphertext;
  return {
    keySwitch,
    rotation,
    hltStep1: rotation + 3 * ciphertext,
    hltStep2,
    product: hltStep2 + ciphertext,
    moHlt: ciphertext + (symbols.digits + 1) * limb,
  };
}
