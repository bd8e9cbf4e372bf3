package cli

import (
	"context"
	"os"

	"github.com/spf13/pflag"

	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/doors/health"
	"github.com/indexledger/indexledger/internal/doors/inbox"
	"github.com/indexledger/indexledger/internal/doors/notify"
	"github.com/indexledger/indexledger/internal/doors/web"
)

const notifySecretVariable = "INDEXLEDGER_NOTIFY_SECRET"

// operations are the flags of serve that spare an operator the terminal.
type operations struct {
	setup         bool
	inbox, notify string
}

func (o *operations) flags(flags *pflag.FlagSet) {
	flags.BoolVar(&o.setup, "setup", false, "create the ledger if it is missing, and lead through its set-up in the console; on loopback only")
	flags.StringVar(&o.inbox, "inbox", "", "import the files that appear in this `folder`")
	flags.StringVar(&o.notify, "notify", "", "post a message, signed with $"+notifySecretVariable+", to this `URL` when someone is needed or something is published")
}

// prepare checks the flags, and for a set-up creates the ledger.
func (o operations) prepare(ctx context.Context, location string, readOnly bool, config *web.Config) error {
	config.Setup, config.Inbox = o.setup, o.inbox
	switch {
	case readOnly && (o.setup || o.inbox != ""):
		return usage("a read-only server takes neither --setup nor --inbox")
	case o.notify != "" && os.Getenv(notifySecretVariable) == "":
		return usage("--notify signs its messages, so it needs a secret of 16 or more characters in $%s; give the receiver the same", notifySecretVariable)
	case !o.setup:
		return nil
	case !web.IsLoopback(config.Address):
		return usage("whoever reaches a server with --setup can make its first users, so it listens only on loopback, such as %s", web.DefaultAddress)
	}
	log, err := store.Open(ctx, location, store.Create)
	if err != nil {
		return err
	}
	return log.Close()
}

// tasks returns the inbox and the notifier, as far as they were asked for, and has the server watch them.
func (o operations) tasks(ctx context.Context, config *web.Config) ([]task, error) {
	var tasks []task
	folder := inbox.Config{Dir: o.inbox, Ledger: config.Ledger, Logger: config.Logger}
	if o.notify != "" {
		notifier, err := notify.New(ctx, notify.Config{URL: o.notify, Secret: os.Getenv(notifySecretVariable), Ledger: config.Ledger, Logger: config.Logger})
		if err != nil {
			return nil, usageError{err}
		}
		tasks, folder.Refused = append(tasks, untilDone(notifier.Run)), notifier.Refused
		config.Metrics = append(config.Metrics, notifier.Failing)
	}
	if o.inbox != "" {
		if config.ReadOnly {
			return nil, usage("the ledger can only be read, so --inbox could record nothing")
		}
		in, err := inbox.New(folder)
		if err != nil {
			return nil, err
		}
		tasks = append(tasks, untilDone(in.Run))
		config.Checks = append(config.Checks, health.Check{Part: "the inbox", Err: in.Healthy})
	}
	return tasks, nil
}

// untilDone makes a task of a loop that logs its failures and goes on.
func untilDone(loop func(context.Context)) task {
	return func(ctx context.Context) error {
		loop(ctx)
		return nil
	}
}
