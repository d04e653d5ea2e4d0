"""E2DM on OpenFHE, with hoisted rotations. Usage: python openfhe_driver.py SIZE WARM_UPS RUNS"""

import math

import harness
import openfhe

SPECIAL_PRIME_BITS = 60


class Peer:
    def __init__(self, d):
        self.d = d
        self.ring_degree = 2 * d * d
        # OpenFHE fixes the size of a special prime, so at N = 2^13 the others shrink to pass its security check.
        first_bits, scale_bits = (43, 38) if d == 64 else (49, 40)
        parameters = openfhe.CCParamsCKKSRNS()
        parameters.SetSecurityLevel(openfhe.HEStd_128_classic)
        parameters.SetRingDim(self.ring_degree)
        parameters.SetMultiplicativeDepth(3)
        parameters.SetFirstModSize(first_bits)
        parameters.SetScalingModSize(scale_bits)
        parameters.SetScalingTechnique(openfhe.FIXEDMANUAL)
        parameters.SetKeySwitchTechnique(openfhe.HYBRID)
        parameters.SetNumLargeDigits(4)
        self.cc = openfhe.GenCryptoContext(parameters)
        for feature in (openfhe.PKE, openfhe.KEYSWITCH, openfhe.LEVELEDSHE):
            self.cc.Enable(feature)
        self.log_pq = first_bits + 3 * scale_bits + SPECIAL_PRIME_BITS
        # A hoisted baby step costs less than a giant step, so there are more of them.
        self.sigma, self.tau = harness.skew_plans(d, 16)

    def generate_keys(self):
        self.keys = self.cc.KeyGen()
        self.cc.EvalMultKeyGen(self.keys.secretKey)
        steps = harness.rotation_steps(self.d, range(self.d), self.sigma, self.tau)
        self.cc.EvalRotateKeyGen(self.keys.secretKey, steps)

    def encode(self, values, level=0):
        return self.cc.MakeCKKSPackedPlaintext(values, 1, level)

    def encode_masks(self):
        d = self.d
        self.sigma = harness.encode_plan(self.sigma, self.encode)
        self.tau = harness.encode_plan(self.tau, self.encode)
        stays = [harness.first_columns(d, d - k) for k in range(d)]
        self.shifts = [(self.encode(stay, 1), self.encode(1 - stay, 1)) for stay in stays]

    def encrypt(self, values):
        return self.cc.Encrypt(self.keys.publicKey, self.encode(values))

    def decrypt(self, ciphertext):
        return self.cc.Decrypt(ciphertext, self.keys.secretKey).GetRealPackedValue()

    def hoisted(self, x):
        """A function that rotates x, sharing one decomposition between its calls."""
        digits = self.cc.EvalFastRotationPrecompute(x)
        order = self.cc.GetCyclotomicOrder()
        return lambda step: self.cc.EvalFastRotation(x, step % (self.d * self.d), order, digits) if step else x

    def add_up(self, terms):
        total = next(terms)
        for term in terms:
            self.cc.EvalAddInPlace(total, term)
        return total

    def skew(self, x, plan):
        cc, rotated = self.cc, self.hoisted(x)
        babies = {step: rotated(step) for step in harness.baby_steps(plan)}

        def giant_step(giant, group):
            inner = self.add_up(cc.EvalMult(babies[step], mask) for step, mask in group.items())
            return cc.EvalRotate(inner, harness.centred(giant, self.d)) if giant else inner

        return cc.Rescale(self.add_up(giant_step(*entry) for entry in plan.items()))

    def multiply(self, a, b):
        cc, d = self.cc, self.d
        left, right = self.hoisted(self.skew(a, self.sigma)), self.hoisted(self.skew(b, self.tau))

        def term(k, stay, wrapped):
            shifted = cc.EvalMult(left(k), stay)
            if k:
                cc.EvalAddInPlace(shifted, cc.EvalMult(left(k - d), wrapped))
            return cc.EvalMultNoRelin(shifted, right(d * k))

        # The masks' rescaling waits for the sum, like the relinearisation.
        total = self.add_up(term(k, *masks) for k, masks in enumerate(self.shifts))
        return cc.Rescale(cc.Rescale(cc.Relinearize(total)))

    def save_keys(self, rotation, relinearisation):
        saved = self.cc.SerializeEvalAutomorphismKey(rotation, openfhe.BINARY)
        if not (saved and self.cc.SerializeEvalMultKey(relinearisation, openfhe.BINARY)):
            raise OSError("OpenFHE could not write its keys")
        self.cc.ClearEvalAutomorphismKeys()
        openfhe.ClearEvalMultKeys()

    def load_keys(self, rotation, relinearisation):
        loaded = self.cc.DeserializeEvalAutomorphismKey(rotation, openfhe.BINARY)
        if not (loaded and self.cc.DeserializeEvalMultKey(relinearisation, openfhe.BINARY)):
            raise OSError("OpenFHE could not read its keys")


harness.main(Peer)
