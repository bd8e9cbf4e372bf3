package proof

import (
	"crypto/ed25519"
	"encoding/base64"
	"errors"
	"strings"

	"golang.org/x/mod/sumdb/note"
)

// PublicKey returns the key that checks the signer's signatures.
func (s Signer) PublicKey() (string, error) {
	private := strings.TrimSpace(s.Key)
	signer, err := note.NewSigner(private)
	if err != nil {
		return "", errors.New("the key is not a private key, which starts with PRIVATE+KEY+")
	}
	// NewSigner has checked the form: PRIVATE+KEY+NAME+ID+, then the base64 of the byte 1 and the seed.
	seed, err := base64.StdEncoding.DecodeString(strings.SplitN(private, "+", 5)[4])
	if err != nil {
		return "", err
	}
	return note.NewEd25519VerifierKey(signer.Name(), ed25519.NewKeyFromSeed(seed[1:]).Public().(ed25519.PublicKey))
}
