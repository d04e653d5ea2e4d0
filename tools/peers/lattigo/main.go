// E2DM on Lattigo, with double hoisting. Usage: driver SIZE WARM_UPS RUNS
package main

import (
	"encoding/json"
	"log"
	"math"
	"math/bits"
	"math/rand/v2"
	"os"
	"runtime"
	"strconv"
	"syscall"
	"time"

	"github.com/tuneinsight/lattigo/v6/core/rlwe"
	"github.com/tuneinsight/lattigo/v6/schemes/ckks"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func milliseconds(work func()) float64 {
	start := time.Now()
	work()
	return time.Since(start).Seconds() * 1000
}

func peakRssBytes() int64 {
	var usage syscall.Rusage
	check(syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	if runtime.GOOS == "darwin" {
		return usage.Maxrss
	}
	return usage.Maxrss * 1024
}

func largestError(d int, a, b, actual []float64) (worst float64) {
	for x := range actual {
		exact := 0.0
		for k := range d {
			exact += a[x/d*d+k] * b[k*d+x%d]
		}
		worst = max(worst, math.Abs(exact-actual[x]))
	}
	return worst
}

func main() {
	if len(os.Args) != 4 {
		log.Fatal("usage: driver SIZE WARM_UPS RUNS")
	}
	runtime.GOMAXPROCS(1)
	d, warmUps, runs := must(strconv.Atoi(os.Args[1])), must(strconv.Atoi(os.Args[2])), must(strconv.Atoi(os.Args[3]))
	params := must(ckks.NewParametersFromLiteral(ckks.ParametersLiteral{
		LogN:            bits.Len(uint(d * d)),
		LogQ:            []int{49, 40, 40, 40},
		LogP:            []int{48},
		LogDefaultScale: 40,
	}))

	var (
		c      circuit
		secret *rlwe.SecretKey
		public *rlwe.PublicKey
		keys   *rlwe.MemEvaluationKeySet
	)
	setup := map[string]float64{}
	setup["masks"] = milliseconds(func() { c = newCircuit(params, d) })
	setup["keygen"] = milliseconds(func() {
		generator := rlwe.NewKeyGenerator(params)
		secret, public = generator.GenKeyPairNew()
		keys = c.generateKeys(generator, secret)
	})

	encoder := ckks.NewEncoder(params)
	randomOperand := func() ([]float64, *rlwe.Ciphertext) {
		values := make([]float64, d*d)
		for x := range values {
			values[x] = 2*rand.Float64() - 1
		}
		plaintext := ckks.NewPlaintext(params, params.MaxLevel())
		check(encoder.Encode(values, plaintext))
		return values, must(rlwe.NewEncryptor(params, public).EncryptNew(plaintext))
	}
	a, encryptedA := randomOperand()
	b, encryptedB := randomOperand()

	multiply := c.multiplier(keys)
	var product *rlwe.Ciphertext
	var times []float64
	for range warmUps + runs {
		times = append(times, milliseconds(func() { product = multiply(encryptedA, encryptedB) }))
	}
	peak := peakRssBytes()
	actual := make([]float64, d*d)
	check(encoder.Decode(rlwe.NewDecryptor(params, secret).DecryptNew(product), actual))

	stored := must(keys.MarshalBinary())
	setup["keyLoad"] = milliseconds(func() { check(new(rlwe.MemEvaluationKeySet).UnmarshalBinary(stored)) })

	check(json.NewEncoder(os.Stdout).Encode(map[string]any{
		"runtime":      runtime.Version(),
		"threads":      1,
		"ringDegree":   params.N(),
		"logPQ":        params.LogQP(),
		"keyBytes":     len(stored),
		"peakRssBytes": peak,
		"maxError":     largestError(d, a, b, actual),
		"setupMs":      setup,
		"productMs":    times[warmUps:],
	}))
}
