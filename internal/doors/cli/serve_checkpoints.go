package cli

import (
	"github.com/spf13/cobra"

	"github.com/indexledger/indexledger/internal/doors/checkpointer"
	"github.com/indexledger/indexledger/internal/doors/web"
)

// A checkpointing is the flags with which a server signs its log after each publication.
type checkpointing struct {
	signing
	folder string
}

func (c *checkpointing) flags(cmd *cobra.Command) {
	cmd.Flags().StringVar(&c.keyPath, "key", "", "the private key that signs checkpoints, `NAME.key`")
	cmd.Flags().StringVar(&c.folder, "checkpoints", "", "after each publication, verify the log and keep its signed checkpoint in this `folder`")
	c.witnessFlags(cmd)
}

// checkpointer returns nil if none is asked for.
func (c checkpointing) checkpointer(config web.Config) (*checkpointer.Checkpointer, error) {
	switch {
	case c.folder == "" && len(c.witnesses)+len(c.witnessKeys) > 0:
		return nil, usage("--witness needs --checkpoints, the folder in which its cosignatures are kept")
	case c.folder == "":
		return nil, nil
	case c.keyPath == "":
		return nil, usage("--checkpoints needs --key, the private key that signs them")
	}
	c.standard = true
	signer, err := c.signer()
	if err != nil {
		return nil, err
	}
	return checkpointer.New(checkpointer.Config{Ledger: config.Ledger, Signer: signer, Folder: c.folder, Logger: config.Logger})
}
