package main

import (
	"github.com/tuneinsight/lattigo/v6/circuits/ckks/lintrans"
	"github.com/tuneinsight/lattigo/v6/core/rlwe"
	"github.com/tuneinsight/lattigo/v6/schemes/ckks"
)

const (
	skewLevel = 3
	loopLevel = 2
	// Double hoisting makes baby steps cheap, so there are about 2^logBabyRatio times as many as giant steps.
	logBabyRatio = 4
	noGiantSteps = -1
)

// circuit holds all that a d x d product can prepare before it sees its operands.
type circuit struct {
	params       ckks.Parameters
	sigma, tau   lintrans.LinearTransformation
	columnShifts []lintrans.LinearTransformation
	rowShifts    []int
}

func newCircuit(params ckks.Parameters, d int) circuit {
	encoder := ckks.NewEncoder(params)
	slots := d * d
	// permutation moves slot source(i, j) to row i, column j. Its scale is the prime that the rescaling drops.
	permutation := func(level, logRatio int, source func(i, j int) int) lintrans.LinearTransformation {
		diagonals := lintrans.Diagonals[float64]{}
		for x := range slots {
			offset := (source(x/d, x%d) - x + slots) % slots
			if diagonals[offset] == nil {
				diagonals[offset] = make([]float64, slots)
			}
			diagonals[offset][x] = 1
		}
		transform := lintrans.NewTransformation(params, lintrans.Parameters{
			DiagonalsIndexList:        diagonals.DiagonalsIndexList(),
			LevelQ:                    level,
			LevelP:                    params.MaxLevelP(),
			Scale:                     rlwe.NewScale(params.Q()[level]),
			LogDimensions:             params.LogMaxDimensions(),
			LogBabyStepGiantStepRatio: logRatio,
		})
		check(lintrans.Encode(encoder, diagonals, transform))
		return transform
	}
	c := circuit{
		params: params,
		sigma:  permutation(skewLevel, logBabyRatio, func(i, j int) int { return i*d + (i+j)%d }),
		tau:    permutation(skewLevel, logBabyRatio, func(i, j int) int { return (i+j)%d*d + j }),
	}
	for k := 1; k < d; k++ {
		shift := permutation(loopLevel, noGiantSteps, func(i, j int) int { return i*d + (j+k)%d })
		c.columnShifts = append(c.columnShifts, shift)
		c.rowShifts = append(c.rowShifts, k*d)
	}
	return c
}

// generateKeys makes each key at the highest level where it is used, and no higher.
func (c circuit) generateKeys(generator *rlwe.KeyGenerator, secret *rlwe.SecretKey) *rlwe.MemEvaluationKeySet {
	levels := map[uint64]int{}
	need := func(level int, elements []uint64) {
		for _, element := range elements {
			levels[element] = max(levels[element], level)
		}
	}
	need(loopLevel, c.params.GaloisElements(c.rowShifts))
	for _, transform := range append([]lintrans.LinearTransformation{c.sigma, c.tau}, c.columnShifts...) {
		need(transform.LevelQ, transform.GaloisElements(c.params))
	}
	delete(levels, 1)
	at := func(level int) rlwe.EvaluationKeyParameters { return rlwe.EvaluationKeyParameters{LevelQ: &level} }
	var rotations []*rlwe.GaloisKey
	for element, level := range levels {
		rotations = append(rotations, generator.GenGaloisKeyNew(element, secret, at(level)))
	}
	return rlwe.NewMemEvaluationKeySet(generator.GenRelinearizationKeyNew(secret, at(loopLevel)), rotations...)
}

// multiplier returns the product as a function. The shifted operands are allocated once and reused.
func (c circuit) multiplier(keys rlwe.EvaluationKeySet) func(a, b *rlwe.Ciphertext) *rlwe.Ciphertext {
	evaluator := ckks.NewEvaluator(c.params, keys)
	transforms := lintrans.NewEvaluator(evaluator)
	var lefts []*rlwe.Ciphertext
	rights := map[int]*rlwe.Ciphertext{}
	for _, step := range c.rowShifts {
		lefts = append(lefts, ckks.NewCiphertext(c.params, 1, loopLevel))
		rights[step] = ckks.NewCiphertext(c.params, 1, loopLevel)
	}
	skew := func(x *rlwe.Ciphertext, transform lintrans.LinearTransformation) *rlwe.Ciphertext {
		skewed := must(transforms.EvaluateNew(x, transform))
		check(evaluator.Rescale(skewed, skewed))
		return skewed
	}
	return func(a, b *rlwe.Ciphertext) *rlwe.Ciphertext {
		left, right := skew(a, c.sigma), skew(b, c.tau)
		check(transforms.EvaluateMany(left, c.columnShifts, lefts))
		check(evaluator.RotateHoisted(right, c.rowShifts, rights))
		// The masks' rescaling waits for the sum, so the unmasked term is raised to their scale.
		maskScale := c.columnShifts[0].Scale
		check(evaluator.Mul(left, maskScale.BigInt(), left))
		left.Scale = left.Scale.Mul(maskScale)
		total := must(evaluator.MulNew(left, right))
		for k, step := range c.rowShifts {
			check(evaluator.MulThenAdd(lefts[k], rights[step], total))
		}
		check(evaluator.Relinearize(total, total))
		check(evaluator.Rescale(total, total))
		check(evaluator.Rescale(total, total))
		return total
	}
}
