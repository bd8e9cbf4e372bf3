//go:build !cgo

package store

func compressBody(plain []byte) []byte { return compress(plain) }

func decompressLarge([]byte) []byte { return nil }
