package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/query"
)

// A value is a flag that a function reads.
type value struct {
	kind string
	set  func(string) error
}

func (v value) String() string        { return "" }
func (v value) Type() string          { return v.kind }
func (v value) Set(text string) error { return v.set(text) }

func dateFlag(cmd *cobra.Command, into *events.Date, name, help string) {
	cmd.Flags().Var(value{"date", func(text string) (err error) {
		*into, err = query.ParseDate(text)
		return err
	}}, name, help)
}

func numberFlag(cmd *cobra.Command, into *events.Number, name, help string) {
	cmd.Flags().Var(value{"number", func(text string) (err error) {
		if whole, places, _ := strings.Cut(text, ","); whole == "0" || len(places) != 3 { // 1,234 could be either
			text = strings.Replace(text, ",", ".", 1)
		}
		if *into, err = events.ParseNumber(text); err != nil && strings.ContainsAny(text, ", ") {
			return fmt.Errorf("%w; write it with a decimal point and no grouping, as 1234.5", err)
		}
		return err
	}}, name, help)
}

func listFlag(cmd *cobra.Command, into *[]string, name, help string) {
	cmd.Flags().Var(value{"list", func(text string) error {
		*into = append(*into, query.SplitList(text)...)
		return nil
	}}, name, help)
}

// needFlags makes flags that are already defined required, and says so in their help.
func needFlags(cmd *cobra.Command, names ...string) {
	for _, name := range names {
		cmd.Flags().Lookup(name).Usage += " (required)"
		_ = cmd.MarkFlagRequired(name) // it fails only for a flag that does not exist, which the line above does not survive
	}
}

func resolutionFlags(cmd *cobra.Command, r *events.Resolution) {
	reasonFlags(cmd, r)
	dateFlag(cmd, &r.Decided, "decided", "when the committee decided (default: today)")
}

func reasonFlags(cmd *cobra.Command, r *events.Resolution) {
	cmd.Flags().StringVar(&r.Reason, "reason", "", "why the committee so decided")
	cmd.Flags().StringVar(&r.Minutes, "minutes", "", "the minutes that record it")
}

func checkResolution(r events.Resolution) error {
	if strings.TrimSpace(r.Reason) == "" || strings.TrimSpace(r.Minutes) == "" {
		return usage("a decision of the committee needs --reason and --minutes")
	}
	return nil
}
