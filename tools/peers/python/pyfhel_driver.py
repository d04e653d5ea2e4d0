"""E2DM on Pyfhel (SEAL). Usage: python pyfhel_driver.py SIZE WARM_UPS RUNS"""

import math

import harness
from Pyfhel import Pyfhel

PRIME_BITS = [49, 40, 40, 40, 49]


class Peer:
    def __init__(self, d):
        self.d = d
        self.ring_degree = 2 * d * d
        self.log_pq = sum(PRIME_BITS)
        self.he = Pyfhel()
        self.he.contextGen(scheme="ckks", n=self.ring_degree, scale=2**40, qi_sizes=PRIME_BITS, sec=128)
        self.sigma = harness.skew_plans(d, math.ceil(math.sqrt(2 * d)))[0]
        self.tau = harness.skew_plans(d, math.ceil(math.sqrt(d)))[1]

    def generate_keys(self):
        self.he.keyGen()
        self.he.relinKeyGen()
        self.he.rotateKeyGen(harness.rotation_steps(self.d, [1], self.sigma, self.tau))

    def encode_lowered(self, mask):
        plaintext = self.he.encodeFrac(mask)
        self.he.mod_switch_to_next(plaintext)
        return plaintext

    def encode_masks(self):
        self.sigma = harness.encode_plan(self.sigma, self.he.encodeFrac)
        self.tau = harness.encode_plan(self.tau, self.encode_lowered)
        self.heads = {k: self.encode_lowered(harness.first_columns(self.d, k)) for k in range(1, self.d + 1)}

    def encrypt(self, values):
        return self.he.encryptFrac(values)

    def decrypt(self, ciphertext):
        return self.he.decryptFrac(ciphertext)

    def rotate(self, x, step, copy=False):
        return self.he.rotate(x, harness.centred(step, self.d), copy) if step else x

    def add_up(self, terms):
        total = next(terms)
        for term in terms:
            self.he.add(total, term)
        return total

    def rescale(self, x):
        self.he.rescale_to_next(x)
        return x

    def skew(self, x, plan):
        babies = {step: self.rotate(x, step, copy=True) for step in harness.baby_steps(plan)}

        def inner(group):
            return self.add_up(self.he.multiply_plain(babies[step], mask, True) for step, mask in group.items())

        return self.rescale(self.add_up(self.rotate(inner(group), giant) for giant, group in plan.items()))

    def multiply(self, a, b):
        he, d = self.he, self.d
        left = self.skew(a, self.sigma)
        lowered = b.copy()
        he.mod_switch_to_next(lowered)
        right = self.skew(lowered, self.tau)

        def head(k):
            return self.rescale(he.multiply_plain(left, self.heads[k], True))

        # Masking before rotating leaves all three rotations of a step on two primes.
        whole = head(d)
        total = he.multiply(whole, right, True)
        for k in range(1, d):
            wrapping = head(k)
            shifted = self.rotate(he.sub(whole, wrapping, True), k)
            he.add(shifted, self.rotate(wrapping, k - d))
            right = self.rotate(right, d)
            he.add(total, he.multiply(shifted, right))
        he.relinearize(total)
        return self.rescale(total)

    def save_keys(self, rotation, relinearisation):
        self.he.save_rotate_key(rotation, "none")
        self.he.save_relin_key(relinearisation, "none")

    def load_keys(self, rotation, relinearisation):
        self.he.load_rotate_key(rotation)
        self.he.load_relin_key(relinearisation)


harness.main(Peer)
