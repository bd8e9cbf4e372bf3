package cli

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/indexledger/indexledger/events/store"
)

func (a *app) keygenCommand() *cobra.Command {
	return a.command(spec{
		use: "keygen NAME", summary: "Make the Ed25519 key pair that signs checkpoints and packs", args: cobra.ExactArgs(1),
		detail:  "It writes NAME.key, to be kept secret, and NAME.pub, to be given to auditors and regulators. It never writes over either.",
		example: "indexledger keygen exchange",
		run: func(_ context.Context, args []string) error {
			name := strings.TrimSuffix(args[0], ".key")
			private, public, err := store.GenerateKey(filepath.Base(name))
			if err != nil {
				return err
			}
			if err := createSecret(name+".key", private+"\n"); err != nil {
				return err
			}
			if err := createSecret(name+".pub", public+"\n"); err != nil {
				return errors.Join(err, os.Remove(name+".key"))
			}
			fmt.Fprintf(a.stderr, "Wrote %[1]s.key (keep it secret, and keep a copy) and %[1]s.pub (hand it out).\n", name)
			return nil
		},
	})
}

// createSecret writes a new file that only its owner can read.
func createSecret(path, text string) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s exists, and is never written over", path)
	}
	if err != nil {
		return err
	}
	_, err = file.WriteString(text)
	if err = errors.Join(err, file.Sync(), file.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}

const privateKeyMark = "PRIVATE+KEY+"

func readPrivateKey(path string) (string, error) {
	key, err := readKey(path)
	if err == nil && !strings.HasPrefix(key, privateKeyMark) {
		return "", fmt.Errorf("%s is not a private key; signing takes the NAME.key that `indexledger keygen NAME` wrote", path)
	}
	return key, err
}

func readPublicKey(path string) (string, error) {
	key, err := readKey(path)
	if strings.HasPrefix(key, privateKeyMark) {
		return "", fmt.Errorf("%s is the private key, which is to be kept secret; checking takes the NAME.pub that goes with it", path)
	}
	return key, err
}

func readKey(path string) (string, error) {
	data, err := readSmall(path)
	key := strings.TrimSpace(strings.TrimPrefix(string(data), "\ufeff")) // Notepad may have saved it with a byte order mark
	if err == nil && key == "" {
		return "", fmt.Errorf("%s is empty, and not a key", path)
	}
	return key, err
}
