//go:build !cgo

package store

func compressBody(_, plain []byte) []byte { return compress(plain) }

func decompressLarge([]byte) []byte { return nil }
