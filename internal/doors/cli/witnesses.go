package cli

import (
	"errors"
	"io/fs"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/indexledger/indexledger/internal/answering/proof"
	"github.com/indexledger/indexledger/internal/base/witness"
)

// A signing is the flags that say how a checkpoint is signed.
type signing struct {
	keyPath                string
	standard               bool
	witnesses, witnessKeys []string
}

func (s *signing) flags(cmd *cobra.Command) {
	cmd.Flags().StringVar(&s.keyPath, "key", "", "the private key, `NAME.key`")
	cmd.Flags().BoolVar(&s.standard, "standard", false, "write the checkpoint in the C2SP form that other software reads, as --witness does")
	s.witnessFlags(cmd)
	needFlags(cmd, "key")
}

func (s *signing) witnessFlags(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar(&s.witnesses, "witness", nil, "have the witness at this `URL` cosign; may be repeated")
	cmd.Flags().StringArrayVar(&s.witnessKeys, "witness-key", nil, "the public `key` of each --witness in turn, or a file that holds it")
}

func (s *signing) signer() (proof.Signer, error) {
	signer := proof.Signer{Standard: s.standard}
	if len(s.witnesses) != len(s.witnessKeys) {
		return signer, usage("--witness and --witness-key come in pairs")
	}
	keys, err := readWitnessKeys(s.witnessKeys)
	if err != nil {
		return signer, err
	}
	for i, key := range keys {
		w, err := witness.New(s.witnesses[i], key)
		if err != nil {
			return signer, usage("--witness: %w", err)
		}
		signer.Witnesses = append(signer.Witnesses, w)
	}
	signer.Key, err = readPrivateKey(s.keyPath)
	return signer, err
}

// readWitnessKeys takes each as the key itself, which is how witnesses publish them, or else as a file.
func readWitnessKeys(given []string) ([]witness.Key, error) {
	var keys []witness.Key
	for _, text := range given {
		key, err := witness.ParseKey(text)
		if err != nil {
			inFile, readErr := readPublicKey(text)
			if errors.Is(readErr, fs.ErrNotExist) && strings.Contains(text, "+") { // not repeated, since it may be a private key
				return nil, usage("--witness-key: %w", err)
			}
			if readErr != nil {
				return nil, readErr
			}
			if key, err = witness.ParseKey(inFile); err != nil {
				return nil, usage("--witness-key %s: %w", text, err)
			}
		}
		if slices.ContainsFunc(keys, func(other witness.Key) bool { return other.String() == key.String() }) {
			return nil, usage("the witness %s is given twice", key)
		}
		keys = append(keys, key)
	}
	return keys, nil
}
