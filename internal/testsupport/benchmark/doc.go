// Package benchmark measures whole commands on large invented markets. It has only benchmarks; the
// manual's page on performance gives their results.
package benchmark
