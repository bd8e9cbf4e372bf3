package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/answering/proof"
	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/internal/answering/report"
)

// withVerified opens the ledger and verifies it. Nothing is signed that does not verify.
func (a *app) withVerified(ctx context.Context, trust commands.Trust, use func(*store.Log, commands.Verification) error) error {
	return a.withLedger(ctx, store.ReadOnly, func(ledger *commands.Ledger) error {
		bar := a.progress("verifying", false)
		v, err := ledger.Verify(ctx, trust, bar.set)
		if bar.stop(); err != nil {
			return fmt.Errorf("verification failed: %w", err)
		}
		return use(ledger.Log(), v)
	})
}

func (a *app) verifyCommand() *cobra.Command {
	var out output
	var keyPath, checkpointPath, sincePath string
	var witnessKeys []string
	cmd := a.command(spec{
		use: "verify [PACK]", summary: "Rehash the log, and recompute every published value from raw events", args: cobra.MaximumNArgs(1),
		detail: "By itself that shows a log to be whole and consistent. With a checkpoint that you kept, it also proves that\n" +
			"history was only appended to. For a pack, --key proves who made it. --witness-key also demands a witness's\n" +
			"cosignature, on the pack or the checkpoint, and fails a log that later events back-date.\n" +
			"--since checks only what was added after a checkpoint, which is quick however old the ledger is.",
		example: "indexledger verify\nindexledger verify --checkpoint 2023.checkpoint --key exchange.pub\nindexledger verify kase.pack --key exchange.pub",
		run: func(ctx context.Context, args []string) error {
			if len(args) > 0 {
				if _, err := os.Stat(args[0]); errors.Is(err, fs.ErrNotExist) && !strings.ContainsAny(args[0], ":=") { // never repeat a password
					return fmt.Errorf("%s: %w", args[0], fs.ErrNotExist)
				}
				a.ledgerFlag = args[0]
			}
			if sincePath != "" && keyPath == "" {
				return usage("--since needs --key, the public key that its checkpoint was signed with")
			}
			checkpointPath = cmp.Or(checkpointPath, sincePath)
			trust, err := readTrust(keyPath, checkpointPath)
			if err != nil {
				return err
			}
			trust.OnlySince = sincePath != ""
			witnesses, err := readWitnessKeys(witnessKeys)
			if err != nil {
				return err
			}
			return a.withVerified(ctx, trust, func(log *store.Log, v commands.Verification) error {
				if keyPath != "" && checkpointPath == "" && v.Pack.Index == "" {
					return usage("a ledger is not signed, so --key checks nothing without --checkpoint")
				}
				cosignatures, err := proof.Witnessed(ctx, log, v, trust.Checkpoint, witnesses)
				if err != nil {
					return fmt.Errorf("verification failed: %w", err)
				}
				return a.deliver(out, func() (report.Report, error) {
					r := proof.Verdict(v, cosignatures)
					if v.Pack.Index == "" {
						return r, nil
					}
					values, err := query.PackedValues(ctx, v.View, v.Pack)
					r.Tables = slices.Insert(r.Tables, 0, values)
					return r, err
				})
			})
		},
	})
	cmd.Flags().StringVar(&checkpointPath, "checkpoint", "", "a signed checkpoint `file` that the log must extend")
	cmd.Flags().StringVar(&sincePath, "since", "", "check only what was added after the signed checkpoint in this `file`")
	cmd.MarkFlagsMutuallyExclusive("checkpoint", "since")
	cmd.Flags().StringVar(&keyPath, "key", "", "the exchange's public key, `NAME.pub`")
	cmd.Flags().StringArrayVar(&witnessKeys, "witness-key", nil, "demand the cosignature of the witness with this public `key`, or the file that holds it; may be repeated")
	out.flags(cmd)
	return cmd
}

func readTrust(keyPath, checkpointPath string) (trust commands.Trust, err error) {
	if checkpointPath != "" && keyPath == "" {
		return trust, usage("--checkpoint needs --key, the public key that it was signed with")
	}
	if keyPath != "" {
		if trust.PublicKey, err = readPublicKey(keyPath); err != nil {
			return trust, err
		}
	}
	if checkpointPath != "" {
		trust.Checkpoint, err = readSmall(checkpointPath)
	}
	return trust, err
}

func (a *app) checkpointCommand() *cobra.Command {
	var s signing
	var path, sincePath string
	cmd := a.command(spec{
		use: "checkpoint", summary: "Verify the log, and sign its size and root",
		detail: "Whoever keeps the checkpoint can later prove that this history was only appended to. A witness is someone\n" +
			"else's server, which cosigns only if this history continues the last that it saw.",
		example: "indexledger checkpoint --key exchange.key -o 2024.checkpoint\n" +
			"indexledger checkpoint --key exchange.key --since monday.checkpoint -o tuesday.checkpoint\n" +
			"indexledger checkpoint --key exchange.key --witness https://witness.example --witness-key witness.pub -o 2024.checkpoint",
		run: func(ctx context.Context, _ []string) error {
			signer, err := s.signer()
			if err != nil {
				return err
			}
			trust, err := ownCheckpoint(signer, sincePath)
			if err != nil {
				return err
			}
			return a.withVerified(ctx, trust, func(log *store.Log, v commands.Verification) error {
				if v.OnlySince {
					fmt.Fprintln(a.stderr, query.CheckedSince(v))
				}
				err := a.writeTo(path, func(w io.Writer) error {
					signed, err := signer.Checkpoint(ctx, log, v.Checkpoint)
					if err == nil {
						_, err = w.Write(signed)
					}
					return err
				})
				if err == nil && path != "" {
					fmt.Fprintf(a.stderr, "Wrote %s. Give it to whoever may want to check this history later.\n", path)
				}
				return err
			})
		},
	})
	s.flags(cmd)
	cmd.Flags().StringVar(&sincePath, "since", "", "verify only what was added after the checkpoint in this `file`, which the same key signed")
	cmd.Flags().StringVarP(&path, "output", "o", "", "write to this `file`")
	return cmd
}

// ownCheckpoint reads a checkpoint, if there is a path, to be trusted only if the signer's key signed it.
func ownCheckpoint(signer proof.Signer, path string) (trust commands.Trust, err error) {
	if path == "" {
		return trust, nil
	}
	trust.OnlySince = true
	if trust.PublicKey, err = signer.PublicKey(); err == nil {
		trust.Checkpoint, err = readSmall(path)
	}
	return trust, err
}

func (a *app) packCommand() *cobra.Command {
	var s signing
	var path string
	var date events.Date
	var scope store.Scope
	cmd := a.command(spec{
		use: "pack INDEX", summary: "Write one signed file from which a regulator recomputes a date offline", args: cobra.ExactArgs(1),
		detail: "It holds a checkpoint, a report and a workbook for people, every event but the daily data of later days, and the\n" +
			"proof that nothing is missing. A level rests on all earlier days, so their trades are in it, with their firms.",
		example: "indexledger pack KASE --date 2024-03-28 --key exchange.key -o kase.pack\nindexledger verify kase.pack --key exchange.pub",
		run: func(ctx context.Context, args []string) error {
			if (date != 0) == (scope.From != 0) || (scope.From != 0) != (scope.To != 0) || scope.From > scope.To {
				return usage("a pack is for one --date, or for a period --from one day --to a later one")
			}
			signer, err := s.signer()
			if err != nil {
				return err
			}
			scope.Index, scope.From, scope.To = args[0], cmp.Or(date, scope.From), cmp.Or(date, scope.To)
			return a.withVerified(ctx, commands.Trust{}, func(log *store.Log, v commands.Verification) error {
				err := a.writeTo(path, func(w io.Writer) error { return signer.Pack(ctx, w, log, v, scope) })
				if err == nil {
					fmt.Fprintf(a.stderr, "Wrote %s, as known at position %d. It is a zip file, with report.html, explain.xlsx and README.txt inside.\n", path, v.Position)
				}
				return err
			})
		},
	})
	dateFlag(cmd, &date, "date", "the day that is asked for")
	dateFlag(cmd, &scope.From, "from", "the first day of a period, instead")
	dateFlag(cmd, &scope.To, "to", "its last day")
	s.flags(cmd)
	cmd.Flags().StringVarP(&path, "output", "o", "", "write to this `file`")
	needFlags(cmd, "output")
	return cmd
}

// readSmall reads a key or a checkpoint, and not whatever else was named by mistake.
func readSmall(path string) ([]byte, error) {
	const most = 64 << 10
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, most+1))
	if len(data) > most {
		return nil, fmt.Errorf("%s is too large to be a key or a checkpoint", path)
	}
	return append([]byte{}, data...), err
}
